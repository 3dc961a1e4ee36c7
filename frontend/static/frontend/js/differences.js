/** Shows the API's `plans/{id}/differences/`. The page needs events.css, and the class "differences" around it. */

import { Clock } from "./clock.js";
import { el } from "./dom.js";
import { change, figure, number, percent, percentChange, quantity, say } from "./format.js";
import { ORDER_REASON_NAMES, REASON_NAMES } from "./words.js";

const ROWS_AT_FIRST = 25;
const TASKS_AT_FIRST = 6;

export const showDifferences = (found) => [showFigures(found), showChanges(found)];

export function showFigures({ plan, against, ...found }) {
  const outOf = (part, total) => say(gettext("%(met)s of %(total)s"), { met: number(part), total: number(total) });
  const before = (text) => say(gettext("before: %(figure)s"), { figure: text });
  const item = (name, value, note) => el("div", {}, el("dt", {}, name), el("dd", {}, value, el("small", {}, note)));
  const share = against.tonne_km ? ` (${percentChange(found.tonne_km / against.tonne_km)})` : "";
  const orders = (one) => outOf(one.orders_on_time ?? 0, one.orders ?? 0);
  const kept = found.kept_share == null ? "–" : percent(Math.floor(found.kept_share * 100 + 1e-9) / 100);
  const figures = [
    plan.orders != null && item(gettext("Orders on time"), orders(plan), before(orders(against))),
    item(gettext("Demands on time"), outOf(plan.met, plan.demands), before(outOf(against.met, against.demands))),
    item(gettext("Tonne-km"), figure(plan.tonne_km), change(Number(found.tonne_km.toFixed(2))) + share),
    item(gettext("Loaders that keep their lists"), kept, outOf(found.kept_lists, found.working_loaders)),
  ];
  return el("section", { class: "card" }, el("dl", { class: "figures" }, figures));
}

export function showChanges(found) {
  const [now, then] = [found.plan, found.against].map(sideOf);
  const sections = [
    orderTable(gettext("Orders that suffer"), found.orders_hurt, now),
    demandTable(gettext("Becomes late or short"), found.become_late, now, gettext("Reason")),
    orderTable(gettext("Orders that gain"), found.orders_helped, now),
    demandTable(gettext("Becomes on time"), found.become_on_time, now, gettext("Reason before")),
    table(
      gettext("Loaders whose lists change"),
      [gettext("Loader"), gettext("Gets"), gettext("Loses")],
      found.loaders,
      ({ loader, gained, lost }) => [
        now.link({ loader }),
        gained.length + lost.length ? taskList(gained, now) : gettext("The same tasks in another order"),
        taskList(lost, then),
      ],
    ),
  ].filter(Boolean);
  if (sections.length) return sections;
  return el("p", { class: "card empty" }, gettext("Every loader keeps its list, and nothing becomes late or on time."));
}

function sideOf(plan) {
  const clock = new Clock(plan.start, plan.time_zone, plan.finish_s);
  return {
    clock,
    when: (moment) => clock.dayAndMinute((Date.parse(moment) - clock.startMs) / 1000),
    link: (thing, page = "") =>
      el("a", { class: "code", href: `/plans/${plan.id}/${page}?${new URLSearchParams(thing)}` }, Object.values(thing)),
  };
}

const newBadge = (row) => row.is_new && [" ", el("span", { class: "badge" }, gettext("New"))];

function demandTable(title, rows, side, reasonTitle) {
  const heads = [gettext("Demand"), gettext("What"), gettext("Location"), gettext("Due"), reasonTitle];
  return table(title, heads, rows, (row) => [
    [side.link({ demand: row.demand }), newBadge(row)],
    `${quantity(row.quantity)} × ${row.resource}`,
    row.location,
    side.when(row.due),
    REASON_NAMES[row.reason],
  ]);
}

function orderTable(title, rows, side) {
  const heads = [gettext("Order"), gettext("Due"), gettext("Done before"), gettext("Done now"), gettext("Reason")];
  const done = (moment) => (moment ? side.when(moment) : gettext("Never"));
  return table(title, heads, rows, (row) => [
    [side.link({ order: row.order }, "order/"), newBadge(row)],
    side.when(row.due),
    row.is_new ? "–" : done(row.was_done),
    done(row.done),
    ORDER_REASON_NAMES[row.reason] ?? gettext("On time"),
  ]);
}

function taskList(tasks, { clock }) {
  if (!tasks.length) return "–";
  const texts = {
    load: gettext("Load %(quantity)s × %(resource)s at %(location)s"),
    unload: gettext("Unload %(quantity)s × %(resource)s at %(location)s"),
    set_down: gettext("Set down %(quantity)s × %(resource)s where it stands"),
  };
  const line = (task) => {
    const text = say(texts[task.action], { ...task, quantity: quantity(Math.abs(task.quantity)) });
    return el("li", {}, el("time", {}, clock.moment(task.seconds)), text);
  };
  const list = el("ul");
  return [list, inPortions(list, tasks, line, TASKS_AT_FIRST)];
}

function table(title, heads, rows, cellsOf) {
  if (!rows.length) return null;
  const line = (row) => {
    const [first, ...rest] = cellsOf(row);
    return el("tr", {}, el("th", { scope: "row" }, first), ...rest.map((cell) => el("td", {}, cell)));
  };
  const head = el("tr", {}, ...heads.map((text) => el("th", { scope: "col" }, text)));
  const body = el("tbody");
  return el(
    "section",
    { class: "card wide-table", "aria-label": title },
    el("h2", {}, title, " ", el("span", { class: "count" }, number(rows.length))),
    el("table", {}, el("thead", {}, head), body),
    inPortions(body, rows, line, ROWS_AT_FIRST),
  );
}

/** Fills `node` with the first items, and gives the button that shows the others, if there are any. */
function inPortions(node, items, make, atFirst) {
  node.append(...items.slice(0, atFirst).map(make));
  if (items.length <= atFirst) return null;
  const onclick = () => {
    const rest = items.slice(atFirst).map(make);
    node.append(...rest);
    button.remove();
    Object.assign(rest[0], { tabIndex: -1 }).focus();
  };
  const text = say(gettext("%(count)s more"), { count: number(items.length - atFirst) });
  const button = el("button", { class: "more", type: "button", onclick }, text);
  return button;
}
