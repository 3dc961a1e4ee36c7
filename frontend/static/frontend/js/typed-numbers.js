/**
 * `<input data-number>` takes what an import takes, and holds it in plain form by the time that its form is sent.
 * A browser's own field for numbers drops a comma that its language does not expect, and so makes 15 of "1,5".
 */

import { problemOf, readNumber } from "./numbers.js";

/** @param {HTMLInputElement} input */
function settle(input) {
  const problem = problemOf(input.value, input);
  if (!problem && input.value.trim()) input.value = String(readNumber(input.value));
  return problem;
}

/** @param {Event} event */
function holdBackMistakes(event) {
  const form = event.target;
  if (!(form instanceof HTMLFormElement)) return;
  for (const input of form.querySelectorAll("input")) {
    const problem = input.matches("[data-number]:enabled") && settle(input);
    if (problem) {
      event.preventDefault();
      event.stopImmediatePropagation();
      input.setCustomValidity(problem);
      input.reportValidity();
      for (const type of ["input", "blur"]) input.addEventListener(type, () => input.setCustomValidity(""), { once: true });
      return;
    }
  }
}

document.addEventListener("submit", holdBackMistakes, true);
