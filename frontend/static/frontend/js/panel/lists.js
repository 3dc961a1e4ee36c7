/** The panel's four tabs, and the entries that details use again. */

import { address } from "../address.js";
import { el } from "../dom.js";
import { duration, number, quantity, say } from "../format.js";
import { KIND_NAMES, REASON_NAMES, STATUS_NAMES } from "../words.js";
import { actionsFor } from "./actions.js";
import { chips, empty, entries, entry, paged, statusBadge } from "./parts.js";

const counted = (text, count) => say(text, { count: number(count) });
export const visitCount = (count) => counted(ngettext("%(count)s visit", "%(count)s visits", count), count);

function need(plan, row) {
  const facts = {
    quantity: quantity(row.quantity, row.unit),
    resource: row.resource_name || row.resource,
    location: row.location,
    due: plan.clock.moment(row.due_s),
  };
  return say(gettext("%(quantity)s × %(resource)s at %(location)s, due %(due)s"), facts);
}

export const reasonBadge = (reason) => el("span", { class: "badge short" }, REASON_NAMES[reason] ?? reason);

export const unmetEntries = (plan) =>
  entries((row) => {
    const node = entry("demand", row.demand, { aside: reasonBadge(row.reason), note: need(plan, row), text: row.detail });
    node.append(actionsFor("unmet", row, plan) || "");
    return node;
  });

export const demandEntries = (plan) =>
  entries((row) => entry("demand", row.code, { aside: statusBadge(row.status), note: need(plan, row) }));

export const locationEntries = entries((row) => {
  const waiting = say(gettext("%(duration)s waiting"), { duration: duration(row.queue_s) });
  return entry("location", row.code, {
    name: row.name,
    aside: row.queue_s >= 0.5 && el("span", { class: "badge waiting" }, waiting),
    note: [KIND_NAMES[row.kind], row.facility, visitCount(row.visits)].filter(Boolean).join(" · "),
  });
});

const loaderEntries = (plan) =>
  entries((row) => {
    const span = () => `${plan.clock.moment(row.first_s)}–${plan.clock.moment(row.last_s)}`;
    const note = row.working ? `${visitCount(row.visits)} · ${span()}` : gettext("No tasks in this plan");
    return entry("loader", row.code, { name: row.name, note });
  });

/** The value of a filter in the address, if it is one of those known. */
export function chosen(parameter, known) {
  const value = address.get(parameter);
  return known.includes(value) ? value : null;
}

export const chosenReason = () => chosen("reason", Object.keys(REASON_NAMES));

const nothingHere = () => empty(gettext("Nothing matches this filter"));

async function errors(plan) {
  const reasons = await plan.reasons();
  if (!reasons.length) {
    return empty(
      gettext("Every demand is met on time"),
      gettext("What cannot be delivered on time is listed here, with the reason."),
    );
  }
  const reason = chosenReason();
  const total = reasons.reduce((sum, { count }) => sum + count, 0);
  const choices = reasons.map((row) => [row.reason, REASON_NAMES[row.reason], row.count]);
  return [
    chips("reason", reason, [[null, gettext("All"), total], ...choices]),
    paged(plan, "unmet", { reason }, unmetEntries(plan), { whenEmpty: nothingHere() }),
  ];
}

function loaders(plan) {
  const working = chosen("working", ["true", "false"]);
  return [
    chips("working", working, [
      [null, gettext("All")],
      ["true", gettext("Working")],
      ["false", gettext("Not used")],
    ]),
    paged(plan, "loaders", { working, ordering: "-visits" }, loaderEntries(plan), { whenEmpty: nothingHere() }),
  ];
}

function demands(plan) {
  const status = chosen("status", Object.keys(STATUS_NAMES));
  return [
    chips("status", status, [[null, gettext("All")], ...Object.entries(STATUS_NAMES)]),
    paged(plan, "demands", { status, ordering: "due_s" }, demandEntries(plan), { whenEmpty: nothingHere() }),
  ];
}

function locations(plan) {
  const kind = chosen("kind", ["warehouse", "work_centre"]);
  return [
    chips("kind", kind, [
      [null, gettext("All")],
      ["warehouse", gettext("Warehouses")],
      ["work_centre", gettext("Work centres")],
    ]),
    paged(plan, "locations", { kind, ordering: "-queue_s" }, locationEntries, { whenEmpty: nothingHere() }),
  ];
}

/** Each tab's maker, and the parameter of the address that filters it. */
export const TABS = {
  errors: { make: errors, filter: "reason" },
  loaders: { make: loaders, filter: "working" },
  demands: { make: demands, filter: "status" },
  locations: { make: locations, filter: "kind" },
};
