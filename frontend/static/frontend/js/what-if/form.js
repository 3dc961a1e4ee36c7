/** The form of a what-if: any number of events, and the size of the fleet. */

import { post } from "../api.js";
import { byId } from "../dom.js";
import { readEvent, suggestCodes } from "../events/form.js";

const [form, refusal, fleet, button] = ["what-if", "refusal", "fleet", "try"].map(byId);
let added = 0;

byId("add").addEventListener("click", () => {
  const fields = document.importNode(byId(`kind-${byId("kind").value}`).content.firstElementChild, true);
  added++;
  for (const name of ["id", "for", "list", "aria-describedby"]) {
    for (const node of fields.querySelectorAll(`[${name}]`)) {
      node.setAttribute(name, `${node.getAttribute(name)}-${added}`);
    }
  }
  fields.querySelector("button").addEventListener("click", () => {
    fields.remove();
    byId("kind").focus();
  });
  byId("supposed").append(fields);
  suggestCodes(fields);
  fields.querySelector("input").focus();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = refusal.hidden = true;
  try {
    const run = await post(form.dataset.to, {
      events: [...byId("supposed").children].map((fields) => readEvent(fields.dataset.kind, fields)),
      fleet: fleet.value === fleet.defaultValue ? undefined : fleet.valueAsNumber,
      from_scratch: form.elements.begin.value === "scratch",
      seconds: byId("search-seconds").valueAsNumber,
    });
    location.assign(`/what-ifs/${run.id}/`);
  } catch (error) {
    Object.assign(refusal, { hidden: false, textContent: error.message });
    button.disabled = false;
    button.focus();
  }
});
