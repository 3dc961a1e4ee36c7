/** Links between the pages of one plan. */

import { el } from "./dom.js";
import { number, say } from "./format.js";

const ORDERS_NAMED = 3;

/** `page` is "map", "timeline", "orders", "order", "operations" or "purchases". Parameters that are null are left out. */
export function pageOf(plan, page, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null));
  return `${plan.home}${page === "map" ? "" : `${page}/`}${query.size ? `?${query}` : ""}`;
}

export const linkTo = (plan, page, parameters, ...children) =>
  el("a", { href: pageOf(plan, page, parameters), class: "code" }, children);

/** A location on the map, at a moment. */
export const placeLink = (plan, location, seconds) => linkTo(plan, "map", { location, t: seconds }, location);

export const between = (nodes, separator) => nodes.flatMap((node, index) => (index ? [separator, node] : [node]));

/** The orders that something serves. Each link opens that order's tree where `thing`, such as {operation: 7}, is. */
export function orderLinks(plan, codes, thing = {}) {
  const links = (some) =>
    between(
      some.map((order) => linkTo(plan, "order", { order, ...thing }, order)),
      ", ",
    );
  if (codes.length <= ORDERS_NAMED + 1) return el("span", { class: "orders" }, links(codes));
  const onclick = () => {
    const rest = links(codes.slice(ORDERS_NAMED));
    more.replaceWith(...rest);
    rest[0].focus();
  };
  const text = say(gettext("%(count)s more"), { count: number(codes.length - ORDERS_NAMED) });
  const more = el("button", { class: "more", type: "button", onclick }, text);
  return el("span", { class: "orders" }, links(codes.slice(0, ORDERS_NAMED)), ", ", more);
}
