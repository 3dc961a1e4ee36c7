/** Locations, facilities and resources. */

import { packed } from "../containers.js";
import { el } from "../dom.js";
import { change, duration, number, percent, quantity, say } from "../format.js";
import { linkTo } from "../links.js";
import { KIND_NAMES } from "../words.js";
import { demandEntries, locationEntries, unmetEntries } from "./lists.js";
import { HAIR_S, operationTable } from "./order.js";
import { byDay, during, empty, facts, link, moment, paged, table } from "./parts.js";

export async function describeLocation(plan, code) {
  const [here, worked] = [{ location: code }, { work_centre: code }];
  // The lists open at what is going on, or comes next.
  const firstFromNow = async (list, filters) => {
    const windows = [{}, { from_s: plan.player.seconds + HAIR_S }];
    const [all, ahead] = await Promise.all(
      windows.map((when) => plan.get(list, { ...filters, ...when, page_size: 1 })),
    );
    return Math.max(1, Math.min(all.count - ahead.count + 1, all.count));
  };
  const [location, visit, operation, centres] = await Promise.all([
    plan.one("locations", code),
    firstFromNow("visits", here),
    plan.hasOrders && firstFromNow("operations", worked),
    plan.hasOrders && plan.get("work-centres", { code }),
  ]);
  const centre = centres?.results?.[0];
  const unvisited = empty(gettext("No loader comes here in this plan"));
  return {
    kind: KIND_NAMES[location.kind],
    name: location.name,
    body: [
      facts(
        [gettext("Facility"), location.facility && link("facility", location.facility)],
        [gettext("Docks"), number(location.docks)],
        [gettext("Waiting in all"), duration(location.queue_s)],
        [pgettext("share of working time", "Load"), centre && linkTo(plan, "operations", worked, percent(centre.load))],
        [gettext("Calendar"), centre?.calendar],
      ),
      centre &&
        paged(plan, "operations", worked, operationTable(plan), {
          title: gettext("Operations"),
          whenEmpty: empty(gettext("No operation is planned here")),
          size: 8,
          row: operation,
        }),
      paged(plan, "visits", here, visitTable(plan), {
        title: gettext("Visits and queue"),
        whenEmpty: unvisited,
        row: visit,
      }),
      paged(plan, "unmet", here, unmetEntries(plan), { title: gettext("Error log"), size: 10 }),
      paged(plan, "demands", { ...here, ordering: "due_s" }, demandEntries(plan), {
        title: gettext("Demands"),
        size: 10,
      }),
      stock(plan, here, "resource", gettext("Resource")),
    ],
    focus: { places: [location] },
  };
}

function visitTable(plan) {
  const columns = [
    [gettext("Loader"), "wide"],
    [gettext("Arrives")],
    [gettext("Queues"), "number"],
    [gettext("Leaves"), "number"],
  ];
  const line = (row) => el("small", {}, row.quantity ? packed(row, change(row.quantity, row.unit)) : gettext("None"), " ", link("demand", row.demand));
  const toRow = (visit) => [
    during(visit.arrive_s, visit.leave_s),
    [link("loader", visit.loader), visit.lines.map(line)],
    moment(plan, visit.arrive_s, visit.arrive_s),
    visit.queue_s >= 0.5 ? el("span", { class: "badge waiting" }, duration(visit.queue_s)) : "–",
    moment(plan, visit.leave_s, visit.arrive_s),
  ];
  return table(columns, toRow, byDay(plan, "arrive_s"));
}

/** The lots of a location or of a resource; `other` is the one of these two that the rows differ in. */
function stock(plan, filters, other, heading) {
  const columns = [[heading, "wide"], [gettext("There from")], [gettext("Quantity"), "number"]];
  const render = table(columns, (lot) => [
    {},
    [link(other, lot[other]), el("small", {}, lot[`${other}_name`])],
    plan.clock.moment(lot.from_s),
    quantity(lot.quantity, lot.unit),
  ]);
  const whenEmpty = other === "location" && empty(gettext("There is none of it anywhere"));
  return paged(plan, "lots", filters, render, { title: gettext("Stock and arrivals"), whenEmpty, size: 10 });
}

export async function describeFacility(plan, code) {
  const facility = await plan.one("facilities", code);
  const drawn = plan.site.find("facility", code);
  const places = drawn.box ? [] : await plan.all("locations", { facility: code });
  const options = { title: gettext("Locations"), whenEmpty: empty(gettext("This facility has no locations")) };
  return {
    kind: KIND_NAMES.facility,
    name: facility.name,
    body: [
      facts(
        [gettext("Warehouses"), number(facility.warehouses)],
        [gettext("Work centres"), number(facility.work_centres)],
      ),
      paged(plan, "locations", { facility: code, ordering: "-visits" }, locationEntries, options),
    ],
    focus: { facility: drawn.box && drawn, places },
  };
}

export async function describeResource(plan, code) {
  const here = { resource: code };
  const [resource, lots] = await Promise.all([
    plan.one("resources", code),
    plan.get("lots", { ...here, page_size: 200 }),
  ]);
  const places = new Set(lots.results.map((lot) => lot.location));
  return {
    kind: KIND_NAMES.resource,
    name: resource.name,
    body: [
      facts(
        [gettext("Unit"), resource.unit],
        [gettext("Unit weight"), say(gettext("%(kg)s kg"), { kg: quantity(resource.weight_kg) })],
        [
          gettext("Unit volume"),
          resource.volume_m3 && say(gettext("%(volume)s m³"), { volume: quantity(resource.volume_m3) }),
        ],
        [gettext("Cargo class"), resource.cargo_class],
        [gettext("Container"), resource.container_name || resource.container],
        [gettext("In a full one"), resource.per_container && quantity(resource.per_container, resource.unit)],
      ),
      paged(plan, "demands", { ...here, ordering: "due_s" }, demandEntries(plan), {
        title: gettext("Demands"),
        size: 10,
      }),
      stock(plan, here, "location", gettext("Location")),
    ],
    focus: { places: [...places].map((place) => plan.site.find("location", place)) },
  };
}
