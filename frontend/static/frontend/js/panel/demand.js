/** A demand's story: what is needed, who fetches it from where, and why any of it is not there on time. */

import { packed } from "../containers.js";
import { el } from "../dom.js";
import { delay, number, quantity, say } from "../format.js";
import { linkTo, orderLinks } from "../links.js";
import { KIND_NAMES } from "../words.js";
import { reasonBadge } from "./lists.js";
import { facts, link, moment, sentence, sign, statusBadge } from "./parts.js";

const TOLERANCE_S = 0.05; // two times this close are the same time
const CRUMB = 1e-6; // a quantity this small is nothing

export async function describeDemand(plan, code) {
  const [demand, tasks, unmet, tracks] = await Promise.all([
    plan.one("demands", code),
    plan.all("tasks", { demand: code }),
    plan.all("unmet", { demand: code }),
    plan.tracks(),
  ]);
  const amount = (value) => quantity(value, demand.unit);
  const places = new Set([demand.location, ...tasks.map((task) => task.location)]);
  return {
    kind: KIND_NAMES.demand,
    name: demand.resource_name,
    aside: statusBadge(demand.status),
    body: [
      facts(
        [gettext("Resource"), link("resource", demand.resource)],
        [gettext("Needed at"), link("location", demand.location)],
        [gettext("Due"), plan.clock.moment(demand.due_s)],
        [gettext("Quantity"), amount(demand.quantity)],
        [gettext("Cancelled"), demand.cancelled > 0 && amount(demand.cancelled)],
        [gettext("On time"), amount(demand.on_time)],
        [gettext("Priority"), number(demand.priority, 3)],
        [gettext("For orders"), demand.orders.length > 0 && orderLinks(plan, demand.orders, { demand: code })],
        [
          gettext("For operation"),
          demand.operation && linkTo(plan, "operations", { operation: demand.operation }, demand.operation),
        ],
      ),
      unmet.map((row) => {
        const missing = say(gettext("%(quantity)s not on time"), { quantity: amount(row.quantity) });
        const head = el("p", { class: "entry-head" }, el("strong", {}, missing), reasonBadge(row.reason));
        return el("div", { class: "explanation" }, head, el("p", {}, row.detail));
      }),
      el("h3", {}, gettext("Story")),
      story(plan, demand, tasks, amount),
    ],
    focus: { places: [...places].map((place) => plan.site.find("location", place)), routes: rides(tasks, tracks) },
  };
}

/** The stretches of track on which some of the demand is aboard. Tasks come by loader, in the order of work. */
export function rides(tasks, tracks) {
  let aboard = 0;
  return tasks.flatMap((task, index) => {
    aboard += task.quantity;
    return aboard > CRUMB
      ? { track: tracks.get(task.loader), from: task.seconds, until: tasks[index + 1]?.seconds }
      : [];
  });
}

function story(plan, demand, tasks, amount) {
  const events = tasks.map((task) => {
    const nodes = {
      loader: link("loader", task.loader),
      location: link("location", task.location),
      quantity: packed(task, amount(Math.abs(task.quantity))),
    };
    if (task.quantity === 0) {
      const text =
        task.action === "load"
          ? gettext("%(loader)s could load nothing at %(location)s")
          : gettext("%(loader)s could unload nothing at %(location)s");
      return [task.seconds, "waiting", sentence(text, nodes)];
    }
    if (task.action === "set_down") {
      const text = gettext("%(loader)s sets %(quantity)s down at %(location)s, undelivered");
      return [task.seconds, "unloading", sentence(text, nodes)];
    }
    if (task.action === "load") {
      return [task.seconds, "loading", sentence(gettext("%(loader)s loads %(quantity)s at %(location)s"), nodes)];
    }
    const late = task.seconds - demand.due_s;
    const margin = late > TOLERANCE_S ? gettext("%(duration)s late") : gettext("%(duration)s to spare");
    const note = el("small", {}, say(margin, { duration: delay(Math.abs(late)) }));
    return [
      task.seconds,
      "unloading",
      [sentence(gettext("%(loader)s unloads %(quantity)s at %(location)s"), nodes), note],
    ];
  });
  for (const part of demand.on_site) {
    const text = say(gettext("%(quantity)s set aside on site, with no trip"), { quantity: amount(part.quantity) });
    events.push([part.seconds, "warehouse", text]);
  }
  if (demand.earliest_s > 0) events.unshift([demand.earliest_s, "idle", gettext("Unloading may begin")]);
  const missing = demand.quantity - demand.on_time;
  const outcome = {
    on_time: ["idle", gettext("Due: all of it is there")],
    cancelled: ["idle", gettext("Due: no longer wanted")],
  }[demand.status] ?? ["unmet", say(gettext("Due: %(quantity)s missing"), { quantity: amount(missing) })];
  events.push([demand.due_s, ...outcome]);

  const line = ([seconds, name, text]) => el("li", {}, moment(plan, seconds), sign(name), el("div", {}, text));
  return el("ol", { class: "story" }, events.sort(([one], [other]) => one - other).map(line));
}
