/** What the Gantt chart tells of an operation, and of the highlighted order. */

import { address } from "../address.js";
import { el } from "../dom.js";
import { duration, money, number, quantity, say } from "../format.js";
import { linkTo, orderLinks, pageOf, placeLink } from "../links.js";
import { facts } from "../panel/parts.js";
import { margin, orderBadge } from "../production/parts.js";

const PAUSE_S = 1; // a smaller difference between an operation's length and its work is rounding

export function tooltip({ clock }, operation) {
  const { step, orders } = operation;
  const first = { order: operation.order, count: number(orders - 1) };
  const served = orders > 1 ? gettext("For %(order)s and %(count)s more") : gettext("For %(order)s");
  return [
    el("strong", {}, step.operation),
    el("p", {}, `${quantity(operation.quantity, step.unit)} × ${step.product_name || step.product}`),
    el("small", {}, clock.between(operation.start_s, operation.end_s)),
    el(
      "small",
      {},
      orders ? say(served, first) : gettext("For the plant's own demands"),
      operation.late && ` · ${orders > 1 ? gettext("not all on time") : gettext("late")}`,
    ),
  ];
}

export function describeOrder(plan, order) {
  return [
    el("span", {}, orderLinks(plan, [order.code]), " ", orderBadge(order)),
    el("span", {}, `${quantity(order.quantity, order.unit)} × ${order.resource_name || order.resource}`),
    el("span", {}, say(gettext("Due %(moment)s"), { moment: plan.clock.dayAndMinute(order.due_s) })),
    el("span", {}, margin(order) ?? order.detail),
  ];
}

export async function describeOperation(plan, { id, centre }) {
  const [{ results }, { clock }] = [await plan.get("operations", { id }), plan];
  const [operation] = results;
  const steps = await plan.all("operations", { batch: operation.batch });
  const pausedS = operation.end_s - operation.start_s - operation.work_s;
  const stepLine = (other) => {
    const attributes = { type: "button", "aria-current": other.id === id && "step" };
    const button = el(
      "button",
      { ...attributes, onclick: () => address.go({ operation: other.id }) },
      el("strong", {}, `${other.step} ${other.operation}`),
      el("small", {}, `${other.work_centre} · ${clock.dayAndMinute(other.start_s)}`),
    );
    return el("li", {}, button);
  };
  const order = operation.orders.find((code) => code !== address.get("order"));
  const onMap = pageOf(plan, "map", { location: centre.code, t: operation.start_s });
  const highlight = { class: "button small", type: "button", onclick: () => address.go({ order }) };
  return [
    facts(
      [gettext("Product"), linkTo(plan, "map", { resource: operation.product }, operation.product)],
      [gettext("Quantity"), quantity(operation.quantity, operation.unit)],
      [gettext("Work centre"), placeLink(plan, centre.code, operation.start_s)],
      [gettext("Cost"), money(operation.cost)],
      [gettext("Starts"), clock.dayAndMinute(operation.start_s)],
      [gettext("Ends"), clock.dayAndMinute(operation.end_s)],
      [gettext("Works"), duration(operation.work_s)],
      [gettext("Pauses"), pausedS >= PAUSE_S && duration(pausedS)],
    ),
    el(
      "div",
      { class: "actions" },
      el("a", { class: "button small", href: onMap }, gettext("Show on the map")),
      order && el("button", highlight, say(gettext("Highlight %(order)s"), { order })),
    ),
    el("h3", {}, gettext("For orders")),
    el(
      "p",
      {},
      operation.orders.length
        ? orderLinks(plan, operation.orders, { operation: id })
        : gettext("The plant's own demands"),
    ),
    el("h3", {}, say(gettext("Steps of batch %(number)s"), { number: operation.batch })),
    el("ol", { class: "steps" }, steps.map(stepLine)),
  ];
}
