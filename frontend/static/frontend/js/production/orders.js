/** The page of a plan's orders. */

import { byId, el } from "../dom.js";
import { money, number, quantity, say } from "../format.js";
import { between, linkTo, placeLink } from "../links.js";
import { empty } from "../panel/parts.js";
import { Plan } from "../plan.js";
import { ORDER_REASON_NAMES } from "../words.js";
import { dayAndTime, margin, orderBadge } from "./parts.js";
import { TablePage } from "./table-page.js";

const plan = new Plan(byId("main").dataset);

function toRow(order) {
  const priority = say(gettext("Priority %(priority)s"), { priority: number(order.priority, 3) });
  const goods = [quantity(order.quantity, order.unit), order.resource_name && order.resource].filter(Boolean);
  return [
    {},
    [linkTo(plan, "order", { order: order.code }, order.code), order.priority !== 1 && el("small", {}, priority)],
    [order.resource_name || order.resource, el("small", {}, between(goods, " · "))],
    placeLink(plan, order.location, order.done_s),
    dayAndTime(plan.clock, order.due_s),
    dayAndTime(plan.clock, order.done_s),
    [orderBadge(order), el("small", {}, margin(order))],
    order.reason && [el("strong", {}, ORDER_REASON_NAMES[order.reason]), el("small", {}, order.detail)],
    order.done_s == null && !order.cost ? "–" : money(order.cost),
  ];
}

new TablePage(plan, "orders", {
  columns: [
    { heading: gettext("Order"), kind: "key", ordering: "code" },
    { heading: gettext("Product"), kind: "goods", ordering: "resource" },
    { heading: gettext("Goes to"), kind: "key" },
    { heading: gettext("Due"), kind: "when", ordering: "due_s" },
    { heading: gettext("Promised"), kind: "when", ordering: "done_s" },
    { heading: gettext("Status"), kind: "when", ordering: "-late_s" },
    { heading: gettext("Reason"), kind: "reason" },
    { heading: gettext("Cost"), kind: "number", ordering: "-cost" },
  ],
  toRow,
  ordering: "-late_s",
  filtersOf: ({ filter, value }) => ({ [filter]: value }),
  whenEmpty: empty(gettext("This plan has no orders")),
});
