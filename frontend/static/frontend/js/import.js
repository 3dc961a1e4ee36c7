/** An import's page: it follows a worker, and lets nobody confirm a preview whose options they have changed. */

import { getPage, poll } from "./api.js";
import { byId } from "./dom.js";

const EVERY_MS = 700;
const working = byId("working");

async function refresh() {
  const fresh = (await getPage(working.dataset.address)).getElementById("working");
  byId("trouble").hidden = true;
  if (!fresh) location.replace(working.dataset.address);
  else if (fresh.innerHTML !== working.innerHTML) working.replaceChildren(...fresh.childNodes);
  return !fresh;
}

if (working) {
  poll(refresh, EVERY_MS, (error) => Object.assign(byId("trouble"), { hidden: false, textContent: error.message }));
}

byId("check-again")?.addEventListener("change", ({ currentTarget }) => {
  byId("confirm")?.setAttribute("disabled", "");
  currentTarget.querySelector("button").classList.add("primary");
});
