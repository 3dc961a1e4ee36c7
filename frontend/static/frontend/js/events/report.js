/** The page on which an event is reported. */

import { post } from "../api.js";
import { byId } from "../dom.js";
import { readEvent, suggestCodes } from "./form.js";

const [form, refusal] = [byId("event"), byId("event-refusal")];
const button = form.querySelector("button");

suggestCodes(form);
([...form.querySelectorAll("input:required")].find((input) => !input.value) ?? button).focus();

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = refusal.hidden = true;
  try {
    const run = await post(form.dataset.replan, { events: [readEvent(form.dataset.kind, form)] });
    location.assign(`/proposals/${run.id}/`);
  } catch (error) {
    Object.assign(refusal, { hidden: false, textContent: error.message });
    button.disabled = false;
    button.focus();
  }
});
