/** What every page has: menus, dialogs, and forms that go to the API. */

import { post } from "./api.js";
import { byId, el } from "./dom.js";
import "./typed-numbers.js";

const openMenus = () => document.querySelectorAll("details.menu[open]");

document.addEventListener("click", ({ target }) => {
  for (const menu of openMenus()) if (!menu.contains(target) || target.closest("a")) menu.open = false;
  const opener = target.closest("[data-opens]");
  if (opener) byId(opener.dataset.opens).showModal();
  target.closest("[data-closes]")?.closest("dialog").close();
});

document.addEventListener("keyup", ({ key, target }) => {
  for (const menu of openMenus()) {
    if (key === "Escape") menu.querySelector("summary").focus();
    if (key === "Escape" || !menu.contains(target)) menu.open = false;
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.api) {
    event.preventDefault();
    sendToApi(form, event.submitter);
  } else if (form.dataset.busy) {
    Object.assign(event.submitter, { disabled: true, textContent: form.dataset.busy });
  }
});

byId("plan-now")?.addEventListener("change", ({ currentTarget }) => {
  const searches = currentTarget.querySelector("[name=method]:checked").value === "best";
  byId("search-time").hidden = byId("seconds").disabled = !searches;
});

// A page that comes back from the browser's memory would keep its busy buttons and old figures.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

async function sendToApi(form, button) {
  const data = Object.fromEntries(new FormData(form));
  for (const box of form.querySelectorAll("[type=checkbox]")) data[box.name] = box.checked;
  document.querySelector(".refusal")?.remove();
  button.disabled = true;
  try {
    const answer = await post(form.dataset.api, data);
    if (form.dataset.then) location.assign(`/${form.dataset.then}s/${answer.id}/`);
    else location.reload();
  } catch (error) {
    const notice = el("p", { class: "notice error refusal", role: "alert" }, error.message);
    if (form.closest("dialog")) form.querySelector("footer").before(notice);
    else byId("main").prepend(notice);
    button.disabled = false;
  }
}
