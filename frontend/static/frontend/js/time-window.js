/** Two fields on the plant's clock for the address's `from` and `until`. */

import { address } from "./address.js";
import { el } from "./dom.js";

export function windowFields(clock) {
  const written = (seconds) => new Date(clock.local(seconds) * 1000).toISOString().slice(0, 16);
  const field = () => el("input", { type: "datetime-local", required: true, max: "9999-12-31T23:59" });
  const [from, until] = [field(), field()];
  const onclick = () => address.go({ from: null, until: null });
  const whole = el("button", { class: "button small", type: "button", onclick }, gettext("Whole plan"));
  const show = () => {
    const shown = address.window;
    from.value = written(shown.from ?? 0);
    until.value = written(shown.until ?? Math.floor(clock.finishS / 60) * 60 + 60);
    until.setCustomValidity("");
    whole.hidden = shown.from == null && shown.until == null;
  };
  const onsubmit = (event) => {
    event.preventDefault();
    const [first, last] = [from, until].map((input) => Math.round(clock.fromLocal(input.valueAsNumber / 1000)));
    address.go({ from: first, until: last });
  };
  const oninput = () =>
    until.setCustomValidity(until.value > from.value ? "" : gettext("The end must come after the beginning."));
  address.addEventListener("change", show);
  show();
  return el(
    "form",
    { class: "time-window", "aria-label": gettext("Window of time"), onsubmit, oninput },
    el("label", {}, el("span", {}, gettext("From")), from),
    el("label", {}, el("span", {}, gettext("Until")), until),
    el("div", { class: "actions" }, el("button", { class: "button small" }, gettext("Show")), whole),
  );
}

/** The address's window as the API takes it. */
export const windowQuery = () => ({ from_s: address.window.from, until_s: address.window.until });
