/** Buttons that other modules add to the map's panels. */

import { el } from "../dom.js";

const makers = [];

/**
 * `kind` is a kind of selection, or "unmet" for an entry of the error log. `make(row, plan)` gives a node, a list of
 * nodes, or nothing. `row` is the API's row of that thing in the plan; a road has code, x1, y1, x2, y2 and one_way.
 */
export function addAction(kind, make) {
  makers.push({ kind, make });
}

export const actionButton = (label, onclick) => el("button", { class: "button small", type: "button", onclick }, label);

export function actionsFor(kind, row, plan) {
  const made = ({ make }) => {
    try {
      return make(row, plan);
    } catch (error) {
      reportError(error); // the panel is of use without that button
    }
  };
  const nodes = makers
    .filter((maker) => maker.kind === kind)
    .flatMap(made)
    .filter(Boolean);
  return nodes.length > 0 && el("div", { class: "actions panel-actions" }, nodes);
}
