/** One order's page: its promise, and its tree from the product down to loader tasks. */

import { address } from "../address.js";
import { byId, el, fill, fillLater } from "../dom.js";
import { money, number, quantity, say } from "../format.js";
import { linkTo, placeLink } from "../links.js";
import { empty, sentence } from "../panel/parts.js";
import { Plan } from "../plan.js";
import { ORDER_REASON_NAMES } from "../words.js";
import { growBranches } from "./branches.js";
import { margin, orderBadge } from "./parts.js";
import { Tree } from "./tree.js";

const plan = new Plan(byId("main").dataset);
const code = address.get("order");
let tree = null;

function describe(order, rows) {
  const { clock } = plan;
  const goods = {
    quantity: quantity(order.quantity, order.unit),
    resource: linkTo(plan, "map", { resource: order.resource }, order.resource_name || order.resource),
    location: placeLink(plan, order.location, order.done_s),
  };
  fill(byId("status"), orderBadge(order));
  fill(byId("goods"), sentence(gettext("%(quantity)s × %(resource)s, to %(location)s"), goods), " · ");

  const figure = (name, value, note) => fill(byId(`figure-${name}`), value, el("small", {}, note));
  const moment = (name, seconds, note) => figure(name, clock.dayAndMinute(seconds), note);
  const operations = rows.reduce((sum, row) => sum + row.operations.length, 0);
  const purchases = new Set(rows.map((row) => row.purchase).filter(Boolean)).size;
  moment("due", order.due_s, say(gettext("Priority %(priority)s"), { priority: number(order.priority, 3) }));
  if (order.done_s == null) figure("promised", gettext("Never")).classList.add("bad");
  else moment("promised", order.done_s, margin(order)).classList.toggle("caution", order.status === "late");
  if (order.start_s != null) moment("start", order.start_s);
  const bought = ngettext("and %(count)s purchase", "and %(count)s purchases", purchases);
  figure("operations", number(operations), say(bought, { count: number(purchases) }));
  figure("cost", money(order.cost), say(gettext("%(price)s each"), { price: money(order.cost / order.quantity) }));

  if (!order.reason) return;
  const why = fill(byId("why"), el("strong", {}, ORDER_REASON_NAMES[order.reason], ": "), order.detail);
  why.classList.add(order.done_s == null ? "error" : "warning");
  why.hidden = false;
}

await fillLater(byId("tree"), async () => {
  const [order, rows] = await Promise.all([plan.one("orders", code), plan.all("tree", { order: code })]);
  describe(order, rows);
  if (!rows.length) {
    return empty(gettext("Nothing is made, bought or moved for this order"), gettext("The reason stands above."));
  }
  tree = new Tree(growBranches(plan, order, rows), plan.clock, order.due_s);
  byId("folding").hidden = false;
  byId("due-key").hidden = !tree.showsDue;
  return tree.table;
});
byId("unfold").addEventListener("click", () => tree.setAllOpen(true));
byId("fold").addEventListener("click", () => tree.setAllOpen(false));
for (const kind of ["operation", "purchase", "demand"]) {
  if (address.get(kind)) tree?.reveal(`${kind} ${address.get(kind)}`);
}
