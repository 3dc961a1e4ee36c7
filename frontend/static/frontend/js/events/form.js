/** The fields of parts/event_fields.html. */

import { get } from "../api.js";
import { el, fill } from "../dom.js";

const SUGGESTIONS = 20;
const PAUSE_MS = 150;

/** The event in these fields, as the API takes it. */
export function readEvent(kind, fields) {
  const filled = [...fields.querySelectorAll("input[name]")].filter((input) => input.value.trim());
  return { kind, ...Object.fromEntries(filled.map((input) => [input.name, input.value.trim()])) };
}

/** Lets every code field within `root` suggest the plant's codes, by a part of a code or name. */
export function suggestCodes(root) {
  for (const input of root.querySelectorAll("[data-codes]")) {
    let timer;
    input.addEventListener("focus", () => suggest(input), { once: true });
    input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => suggest(input), PAUSE_MS);
    });
  }
}

async function suggest(input) {
  const text = input.value;
  // Without suggestions the field still works, and sending the form tells what is wrong.
  const answer = await get(input.dataset.codes, { q: text.trim(), page_size: SUGGESTIONS }).catch(() => null);
  if (!answer || input.value !== text) return;
  const about = (row) => row.name || [row.resource, row.location].filter(Boolean).join(" · ");
  fill(
    input.list,
    answer.results.map((row) => el("option", { value: row.code }, about(row))),
  );
}
