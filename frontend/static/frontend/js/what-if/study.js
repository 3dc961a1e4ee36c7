/** A study's page: asking, following, and opening a result as a what-if or a proposal. */

import { post } from "../api.js";
import { byId, el } from "../dom.js";
import { drawCurve } from "./curve.js";
import { followRun, swapLiveParts } from "./follow.js";

const draw = () => byId("fleet-charts") && drawCurve(byId("fleet-charts"));

async function send(button, url, body, then) {
  document.querySelector(".refusal")?.remove();
  button.disabled = true;
  try {
    then(await post(url, body));
  } catch (error) {
    const notice = el("p", { class: "notice error refusal", role: "alert" }, error.message);
    button.closest(".card").after(notice);
    notice.scrollIntoView({ block: "nearest" });
    button.disabled = false;
    button.focus();
  }
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.study) return;
  event.preventDefault();
  const question = { ...Object.fromEntries(new FormData(form)), from_now: Boolean(form.elements.from_now?.checked) };
  send(form.querySelector("button"), form.dataset.study, question, ({ id }) => location.assign(`/studies/${id}/`));
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-send]");
  if (!button) return;
  const { to, then } = button.dataset;
  send(button, to, JSON.parse(button.dataset.send), ({ id }) => location.assign(`/${then}/${id}/`));
});

addEventListener("resize", draw);
draw();
followRun(async () => (await swapLiveParts()) && draw());
