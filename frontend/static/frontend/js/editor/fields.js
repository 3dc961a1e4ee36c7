/** The panel's inputs. Each has a `name` that is unique in the panel, by which the focus finds it again. */

import { el } from "../dom.js";
import { Refusal, say } from "./draft.js";

const LARGEST = 1e7;

/** Takes a decimal comma too, since that is what many keyboards have. */
export function toNumber(text, label) {
  const plain = text.replace(/\s/g, "").replace(",", ".").replace("−", "-");
  if (/^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) && Math.abs(plain) <= LARGEST) return Number(plain);
  const sentence = gettext("%(field)s must be a number like 12.5, of at most ten million, and not “%(text)s”.");
  throw new Refusal(say(sentence, { field: label, text }));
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
