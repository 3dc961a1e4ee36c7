"""A part of a plan that stands on its own: packed small, and laid out in the kernels' memory where it is searched."""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.delivery.search import glance, records
from planning.engine.delivery.search.kernels import open_part
from planning.engine.delivery.search.lanes import WIDTH
from planning.engine.delivery.search.problem import spans
from planning.engine.delivery.search.records import NONE, Copy, Part, Table
from planning.engine.scenario import Flags, Ints
from planning.engine.terrain.ways import Ways


class Kit(NamedTuple):
    state: Table
    routes: Table
    stops: Table  # end to end, with no room between the routes
    parcels: Table
    demands: Table
    lots: Table
    docks: Ints
    blocks: Table  # other parts' claims on the docks
    periods: Table
    cleared: Flags


class Bench(NamedTuple):
    """An opened kit."""

    part: Part
    undo: Copy
    best: Copy
    work_before: float

    @property
    def now(self) -> Copy:
        return Copy(self.part.routes, self.part.stops, self.part.parcels)


def open_kit(kit: Kit, ways: Ways) -> Bench:
    """The bench takes over the kit's tables."""
    routes, blocks, state = kit.routes, kit.blocks, kit.state
    routes["base"], longest = np.cumsum(routes["room"]) - routes["room"], routes["room"].max(initial=0)
    stops = np.zeros(routes["room"].sum() + longest, records.STOP)
    _as_rows(stops)[spans(routes["base"], routes["size"])] = _as_rows(kit.stops)
    spare = min(int(routes["room"].sum() - routes["size"].sum()) // 2, len(kit.parcels) + 64) + 2 * len(kit.demands)
    parcels = np.zeros(len(kit.parcels) + spare, records.PARCEL)
    _as_rows(parcels)[: len(kit.parcels)] = _as_rows(kit.parcels)
    docks = np.zeros(len(kit.docks), records.DOCK)
    docks["first"], docks["docks"] = NONE, kit.docks
    bookings = np.zeros(2 * len(parcels) + len(blocks), records.BOOKING)
    for name in ("enter_s", "leave_s", "docks"):
        bookings[name][2 * len(parcels) :] = blocks[name]
    bookings["route"] = NONE
    state["trial"], state["best"]["shortfall"] = routes["room"].sum(), math.inf
    part = Part(
        state=state,
        routes=routes,
        stops=stops,
        parcels=parcels,
        demands=kit.demands,
        lots=kit.lots,
        docks=docks,
        bookings=bookings,
        periods=kit.periods,
        cleared=kit.cleared,
        lists=np.zeros(max(len(parcels), len(routes), len(kit.demands)), records.LISTS),
        slots=np.empty(longest, records.SLOT),
        ranked=np.empty(records.SHORTLIST, records.RANKED),
        stop_sketch=np.zeros((len(glance.STOP_ROWS), len(stops) + WIDTH), np.float32),
        route_sketch=np.zeros((len(glance.ROUTE_ROWS), len(routes) + WIDTH), np.float32),
    )
    undo, best = (Copy(*map(np.empty_like, (routes, stops, parcels))) for _ in range(2))
    open_part(part, ways, blocks["place"].astype(np.int64))
    return Bench(part, undo, best, float(state["now"]["work"][0]))


def squeezed(plan: Copy) -> Copy:
    """The same plan with no room between its routes."""
    routes = plan.routes.copy()
    routes["base"] = np.cumsum(routes["size"]) - routes["size"]
    return Copy(routes, plan.stops.take(spans(plan.routes["base"], routes["size"])), plan.parcels)


def _as_rows(table: Table) -> Table:
    """NumPy would copy records field by field."""
    return table.view(np.uint8).reshape(len(table), table.itemsize)
