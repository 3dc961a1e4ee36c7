/** A loader: its figures and its timed task list. */

import { address } from "../address.js";
import { containersOf } from "../containers.js";
import { el, fill } from "../dom.js";
import { change, distance, duration, number, percent, say } from "../format.js";
import { orderLinks } from "../links.js";
import { ACTION_NAMES, KIND_NAMES, STATE_NAMES } from "../words.js";
import { byDay, during, empty, facts, link, moment, paged, sentence, sign, table } from "./parts.js";

export async function describeLoader(plan, code) {
  const [loader, visits, tracks] = await Promise.all([
    plan.one("loaders", code),
    plan.all("visits", { loader: code }),
    plan.tracks(),
  ]);
  const track = tracks.get(code);
  const stops = visits.map((visit, index) => ({
    ...plan.site.find("location", visit.location),
    ...visit,
    number: index + 1,
  }));
  const render = taskTable(plan, new Map(stops.map((stop) => [stop.task, stop.number])));
  const taskAt = (seconds) => (stops.find((stop) => stop.leave_s >= seconds) ?? stops.at(-1))?.task ?? 1;
  const options = { title: gettext("Tasks"), size: 200 };
  // A link may name a task, since several can share a moment. It counts until the clock moves.
  const [named, namedAt] = [Number.parseInt(address.get("task"), 10), plan.player.seconds];
  const isNamed = (seconds) => seconds === namedAt && named > 0;
  const rowAt = (seconds) => (isNamed(seconds) ? named : taskAt(seconds));
  const tasks = track && paged(plan, "tasks", { loader: code }, render, { ...options, row: rowAt(namedAt) });
  const now = el("p", { class: "state-now" });
  const idle = empty(gettext("No tasks in this plan"), gettext("The plan does not need this loader."));
  return {
    kind: KIND_NAMES.loader,
    name: loader.name,
    aside: now,
    figures: figures(plan, loader, track),
    body: tasks ?? idle,
    focus: { loader: code, track, stops },
    follow: (seconds) => tasks?.showRow(rowAt(seconds)),
    isCurrent: (node, seconds) => (isNamed(seconds) ? Number(node.dataset.task) === named : null),
    tick(seconds) {
      const state = track?.at(seconds).state ?? "idle";
      if (now.dataset.state !== state) fill(now, sign(state), STATE_NAMES[state]).dataset.state = state;
    },
  };
}

function figures(plan, loader, track) {
  const sums = { metres: 0, emptyMetres: 0, working: 0, waiting: 0 };
  track?.eachStretch((state, from, until, metres) => {
    sums.metres += metres;
    if (state === "driving_empty") sums.emptyMetres += metres;
    if (state === "waiting") sums.waiting += until - from;
    else if (state !== "idle") sums.working += until - from;
  });
  const driven = { distance: distance(sums.metres), share: percent(sums.emptyMetres / (sums.metres || 1)) };
  return facts(
    [gettext("Capacity"), say(gettext("%(kg)s kg"), { kg: number(loader.capacity_kg, 1) })],
    [gettext("Slots"), loader.slots && number(loader.slots, 3)],
    [gettext("Speed"), say(gettext("%(speed)s m/s"), { speed: number(loader.speed_m_s, 2) })],
    [gettext("Shift ends"), loader.until_s != null && plan.clock.moment(loader.until_s)],
    [gettext("Drives"), track && driven.distance],
    [gettext("Of that empty"), track && driven.share],
    [gettext("Works"), track && duration(sums.working)],
    [gettext("Waits"), track && duration(sums.waiting)],
  );
}

function taskTable(plan, stops) {
  const columns = [
    [gettext("No."), "ordinal"],
    [gettext("Time")],
    [gettext("Task"), "wide"],
    [gettext("x, y"), "number faint"],
    [gettext("Quantity"), "number"],
  ];
  const toRow = (task, before) => [
    { class: task.action, "data-task": task.task, ...during(before?.seconds ?? task.seconds, task.seconds) },
    task.frozen ? el("span", { title: gettext("Done or begun before this plan was made") }, `${task.task}\u00a0✓`) : task.task,
    moment(plan, task.seconds, task.seconds),
    [ACTION_NAMES[task.action], " ", subject(plan, task, stops)],
    `${Math.round(task.x)}, ${Math.round(task.y)}`,
    task.quantity != null && el("strong", {}, task.quantity ? change(task.quantity, task.unit) : gettext("None")),
  ];
  return table(columns, toRow, byDay(plan, "seconds"));
}

function subject(plan, task, stops) {
  if (task.action === "arrive" || task.action === "halt") {
    const stop = stops.has(task.task) && el("span", { class: "stop" }, stops.get(task.task));
    const { name } = plan.site.find("location", task.location);
    return [stop, link("location", task.location), name && el("small", {}, name)];
  }
  if (!task.demand) return [];
  const purpose = sentence(gettext("%(resource)s for %(demand)s"), {
    resource: task.resource_name,
    demand: link("demand", task.demand),
  });
  const orders = sentence(ngettext("Order %(orders)s", "Orders %(orders)s", task.orders.length), {
    orders: orderLinks(plan, task.orders, { demand: task.demand }),
  });
  return [
    link("resource", task.resource),
    task.containers > 0 && el("small", {}, containersOf(task)),
    el("small", {}, purpose),
    task.orders.length > 0 && el("small", {}, orders),
  ];
}
