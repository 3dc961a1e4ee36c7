/** A plan's saving against the paper's method: asks for it and waits for it, while the map plays on. */

import { get, getPage, poll, post } from "./api.js";
import { el } from "./dom.js";

const EVERY_MS = 700;

export function watchSaving(part) {
  function tell(error) {
    part.querySelector("[role=alert]")?.remove();
    part.append(el("span", { class: "worse", role: "alert" }, error.message));
  }

  async function redraw() {
    // The plan's own page: the plant's address may show another plan by now.
    const page = await getPage(part.dataset.page);
    part.replaceChildren(...page.getElementById(part.id).childNodes);
    follow();
  }

  function follow() {
    const address = part.querySelector("[data-run]")?.dataset.run;
    const step = async () => {
      if (!(await get(address)).finished_at) return false;
      await redraw();
      return true;
    };
    if (address) poll(step, EVERY_MS, tell);
  }

  part.addEventListener("click", async ({ target }) => {
    if (!target.dataset.compare) return;
    target.disabled = true;
    try {
      await post(target.dataset.compare);
      await redraw();
    } catch (error) {
      tell(error);
      target.disabled = false;
    }
  });
  follow();
}
