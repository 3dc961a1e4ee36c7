/** An order beside the map, and the table of operations that a work centre has too. */

import { el } from "../dom.js";
import { money, quantity } from "../format.js";
import { linkTo, orderLinks, pageOf } from "../links.js";
import { margin, orderBadge } from "../production/parts.js";
import { KIND_NAMES } from "../words.js";
import { rides } from "./demand.js";
import { byDay, during, facts, link, moment, paged, table } from "./parts.js";

export const HAIR_S = 0.001; // where one operation ends as the next starts, the next is the current one

export async function describeOrder(plan, code) {
  const here = { order: code };
  const [order, rows, tracks] = await Promise.all([plan.one("orders", code), plan.all("tree", here), plan.tracks()]);
  const operations = rows.flatMap((row) => row.operations);
  const deliveries = [...rows, ...operations].map(({ delivery }) => delivery).filter(Boolean);
  const places = new Set([order.location, ...operations.map((operation) => operation.work_centre)]);
  const button = (page, label) => el("a", { class: "button small", href: pageOf(plan, page, here) }, label);
  return {
    kind: KIND_NAMES.order,
    name: order.resource_name,
    aside: orderBadge(order),
    body: [
      facts(
        [gettext("Product"), link("resource", order.resource)],
        [gettext("Quantity"), quantity(order.quantity, order.unit)],
        [gettext("Goes to"), link("location", order.location)],
        [gettext("Due"), plan.clock.dayAndMinute(order.due_s)],
        [gettext("Promised"), order.done_s != null && [moment(plan, order.done_s), el("small", {}, margin(order))]],
        [gettext("Cost"), money(order.cost)],
      ),
      order.detail && el("p", { class: "explanation" }, order.detail),
      el(
        "div",
        { class: "actions" },
        button("order", gettext("Its tree")),
        button("operations", gettext("Gantt chart")),
      ),
      paged(plan, "operations", here, operationTable(plan, code), { title: gettext("Operations") }),
    ],
    focus: {
      places: [...places].map((place) => plan.site.find("location", place)),
      routes: deliveries.flatMap(({ tasks }) => rides(tasks, tracks)),
    },
  };
}

/** Those of an `order` name their work centres; those of a work centre name their orders. */
export function operationTable(plan, order = null) {
  const columns = [[gettext("Operation"), "wide"], [gettext("Starts")], [gettext("Ends"), "number"]];
  const toRow = (operation) => [
    during(operation.start_s - HAIR_S, operation.end_s - HAIR_S),
    [
      linkTo(plan, "operations", { order, operation: operation.id }, operation.operation),
      " ",
      `${quantity(operation.quantity, operation.unit)} × ${operation.product_name || operation.product}`,
      el(
        "small",
        {},
        order
          ? link("location", operation.work_centre)
          : orderLinks(plan, operation.orders, { operation: operation.id }),
      ),
    ],
    moment(plan, operation.start_s, operation.start_s),
    moment(plan, operation.end_s, operation.start_s),
  ];
  return table(columns, toRow, byDay(plan, "start_s"));
}
