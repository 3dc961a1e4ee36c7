/** The panel's inputs. Each has a `name` that is unique in the panel, by which the focus finds it again. */

import { el } from "../dom.js";
import { problemOf, readNumber } from "../numbers.js";
import { Refusal } from "./draft.js";

const BOUNDS = { min: "-10000000", max: "10000000" };

export function toNumber(text, label) {
  const problem = text.trim() ? problemOf(text, BOUNDS) : gettext("A number is needed.");
  if (problem) throw new Refusal(`${label}: ${problem}`);
  return readNumber(text);
}

export function field(name, label, value, attributes = {}) {
  const input = el("input", { type: "text", name, value: value ?? "", autocomplete: "off", ...attributes });
  return labelled(label, input);
}

export function labelled(label, input) {
  input.id = `field-${input.name}`;
  return el("div", { class: "field" }, el("label", { for: input.id }, label), input);
}

export const pair = (...fields) => el("div", { class: "pair" }, fields);

export const button = (name, label, onclick, attributes = {}) =>
  el("button", { class: "button small", type: "button", name, onclick, ...attributes }, label);

export function tick(name, label, checked, set) {
  const onchange = ({ target }) => set(target.checked);
  return el("label", { class: "tick" }, el("input", { type: "checkbox", name, checked, onchange }), label);
}
