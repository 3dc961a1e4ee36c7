/** What the pages of production have in common. */

import { el } from "../dom.js";
import { delay, say } from "../format.js";
import { ORDER_STATUS_NAMES } from "../words.js";

export const orderBadge = (order) => el("span", { class: `badge ${order.status}` }, ORDER_STATUS_NAMES[order.status]);

/** How much sooner or later than its due time an order is done. It agrees with a promise that is cut to the minute. */
export function margin(order) {
  if (order.done_s == null) return null;
  if (order.status === "late") return say(gettext("%(duration)s late"), { duration: delay(order.late_s) });
  return say(gettext("%(duration)s to spare"), { duration: delay(Math.max(0, order.due_s - order.done_s), Math.ceil) });
}

/** A table's cell: the day, and the time below it. */
export const dayAndTime = (clock, seconds) =>
  seconds == null ? "–" : [clock.day(seconds), el("small", {}, clock.minute(seconds))];
