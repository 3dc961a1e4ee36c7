/** Follows the run of parts/study_progress.html. */

import { get, getPage, poll } from "../api.js";
import { byId } from "../dom.js";

const EVERY_MS = 700;

/** Keeps the progress bar up to date, and awaits `onStep(run)` after each look. */
export function followRun(onStep) {
  const url = document.querySelector("[data-active]")?.dataset.active;
  const step = async () => {
    const run = await get(url);
    await onStep(run);
    byId("trouble").hidden = true;
    if (run.fraction && byId("progress")) byId("progress").value = run.fraction;
    return Boolean(run.finished_at);
  };
  const onError = ({ message }) => Object.assign(byId("trouble"), { hidden: false, textContent: message });
  if (url) poll(step, EVERY_MS, onError);
}

const written = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.innerHTML]));

/** Replaces only the parts that have changed, so that a button keeps the focus. Tells whether there were any. */
export async function swapLiveParts() {
  const page = await getPage();
  const changed = [...written].filter(([id, before]) => page.getElementById(id).innerHTML !== before);
  for (const [id] of changed) {
    written.set(id, page.getElementById(id).innerHTML);
    byId(id).replaceChildren(...page.getElementById(id).childNodes);
  }
  return changed.length > 0;
}
