/** On the map's panels: links to the events that concern the selected thing, with its code filled in. */

import { byId, el } from "../dom.js";
import { addAction } from "../panel/actions.js";

const { page } = byId("event-actions").dataset;

function link(label, kind, given) {
  const query = new URLSearchParams(Object.entries({ kind, ...given }).filter(([, value]) => value));
  return el("a", { class: "button small", href: `${page}?${query}` }, label);
}

addAction("loader", ({ code: loader }) => [
  link(gettext("Loader out"), "loader_out", { loader }),
  link(gettext("Back in use"), "reopening", { loader }),
]);

addAction("location", ({ code: location }) => [
  link(gettext("Rush demand"), "rush_demand", { location }),
  link(gettext("Stock correction"), "stock_correction", { location }),
  link(gettext("Docks closed"), "dock_closed", { location }),
  link(gettext("Back in use"), "reopening", { location }),
]);

addAction("road", ({ code: road }) => [
  link(gettext("Road closed"), "road_closed", { road }),
  link(gettext("Back in use"), "reopening", { road }),
]);

// A demand that serves orders was added by the plan, and the plant's tables do not have it.
addAction("demand", ({ code: demand, location, resource, orders }) => [
  link(gettext("Rush more"), "rush_demand", { location, resource }),
  ...(orders?.length
    ? []
    : [
        link(gettext("Pin"), "pin", { demand }),
        link(gettext("Unpin"), "unpin", { demand }),
        link(gettext("Cancel the demand"), "cancellation", { demand }),
      ]),
]);

addAction("order", ({ code: order }) => link(gettext("Cancel the order"), "cancellation", { order }));
