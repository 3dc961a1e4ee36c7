/**
 * An order's supply as the nodes of its tree: batches with their operations, purchases and lots, and their hauls.
 * A node has a `kind` and the cells of its row, its `children`, and the `names` by which an address can ask for it.
 */

import { el } from "../dom.js";
import { number, quantity, say } from "../format.js";
import { between, linkTo, orderLinks, placeLink } from "../links.js";
import { sentence } from "../panel/parts.js";

const CRUMB = 1e-6; // a quantity this small is nothing

/** `rows` are the API's, in which each stands after its parent. */
export function growBranches(plan, order, rows) {
  const [roots, steps, nodes] = [[], new Map(), new Map()];
  for (const row of rows) {
    const node = { names: [], ...KINDS[row.method](plan, order, row), quantity: quantity(row.quantity, row.unit) };
    node.children = row.operations.map((operation) => {
      steps.set(operation.id, step(plan, order, operation));
      return steps.get(operation.id);
    });
    const first = nodes.get(row.same_as);
    if (first) Object.assign(node, { from: first.from, sameAs: first });
    nodes.set(row.id, node);
    (row.feeds == null ? roots : steps.get(row.feeds).children).push(node);
  }
  // One demand may carry several lots. Each of its hauls stands once, under the lot where it begins.
  for (const shares of Map.groupBy(rows, (row) => row.delivery?.demand).values()) {
    for (const haul of hauls(plan, shares[0].delivery, shares[0])) {
      const share = shares.find(({ source }) => source === haul.source) ?? shares[0];
      nodes.get(share.id).children.push(haul);
    }
  }
  return roots;
}

const titled = (row) => ({ title: row.resource_name || row.resource, code: row.resource_name && row.resource });

const KINDS = {
  make: (plan, order, row) => ({
    kind: "batch",
    ...titled(row),
    note: say(gettext("batch %(number)s"), { number: row.batch }),
    where: placeLink(plan, row.source, row.ready_s),
    from: row.operations[0]?.start_s,
    until: row.ready_s,
  }),
  buy: (plan, order, row) => ({
    kind: "purchase",
    names: [`purchase ${row.purchase}`],
    ...titled(row),
    note: linkTo(plan, "purchases", { purchase: row.purchase }, row.purchase),
    where: placeLink(plan, row.source, row.ready_s),
    from: row.order_by_s,
    until: row.ready_s,
  }),
  stock: (plan, order, row) => ({
    kind: row.ready_s > 0 ? "arrival" : "stock",
    ...titled(row),
    where: placeLink(plan, row.source, row.ready_s),
    until: row.ready_s > 0 ? row.ready_s : null,
  }),
};

function step(plan, order, operation) {
  const others = operation.orders.filter((code) => code !== order.code);
  const shared = sentence(gettext("also for %(orders)s"), {
    orders: orderLinks(plan, others, { operation: operation.id }),
  });
  return {
    kind: "operation",
    names: [`operation ${operation.id}`],
    title: linkTo(plan, "operations", { order: order.code, operation: operation.id }, operation.operation),
    code: say(gettext("step %(step)s"), { step: operation.step }),
    note: others.length > 0 && shared,
    quantity: quantity(operation.quantity, operation.unit),
    where: placeLink(plan, operation.work_centre, operation.start_s),
    from: operation.start_s,
    until: operation.end_s,
    children: hauls(plan, operation.delivery, { unit: operation.unit, location: operation.work_centre }, true),
  };
}

/** A node for each trip of a loader, and for what needs none. */
function hauls(plan, delivery, { unit, location }, isBetweenSteps = false) {
  if (!delivery) return [];
  const common = { names: [`demand ${delivery.demand}`], children: [] };
  const purpose = isBetweenSteps ? gettext("from the step before") : null;
  const taskLink = ({ loader, task, seconds, quantity: change }) => {
    const text = say(change > 0 ? gettext("loads in task %(task)s") : gettext("unloads in task %(task)s"), {
      task: number(task),
    });
    return linkTo(plan, "map", { loader, task, t: seconds }, text);
  };
  const places = (tasks) =>
    between(
      [...new Map(tasks.map((task) => [task.location, placeLink(plan, task.location, task.seconds)])).values()],
      " → ",
    );
  const driven = trips(delivery.tasks).map((tasks) => ({
    ...common,
    kind: "haul",
    source: tasks[0].location,
    title: linkTo(plan, "map", { demand: delivery.demand, t: tasks[0].seconds }, tasks[0].loader),
    code: purpose,
    note: between(tasks.map(taskLink), ", "),
    quantity: quantity(
      tasks.reduce((sum, task) => sum + Math.max(task.quantity, 0), 0),
      unit,
    ),
    where: places(tasks),
    from: tasks[0].seconds,
    until: tasks.at(-1).seconds,
  }));
  const setAside = delivery.on_site.map((part) => ({
    ...common,
    kind: "on_site",
    source: location,
    title: el("span", { class: "faint" }, gettext("Needs no trip")),
    code: purpose,
    quantity: quantity(part.quantity, unit),
    where: placeLink(plan, location, part.seconds),
    until: part.seconds,
  }));
  return [...driven, ...setAside].sort((one, other) => one.until - other.until);
}

/** A demand's tasks, cut wherever nothing of it is aboard. */
function trips(tasks) {
  const all = [];
  let aboard = 0;
  for (const task of tasks) {
    if (aboard <= CRUMB) all.push([]);
    all.at(-1).push(task);
    aboard += task.quantity;
  }
  return all;
}
