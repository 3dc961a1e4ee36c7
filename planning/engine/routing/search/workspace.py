"""A subproblem that stands on its own: packed small, and laid out in the kernels' memory where it is searched."""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Flags, Ints
from planning.engine.jit.simd import WIDTH
from planning.engine.records import NONE, Table, spans
from planning.engine.routing.search import pruning, records
from planning.engine.routing.search.horizon import drives_in_view
from planning.engine.routing.search.kernels import open_workspace
from planning.engine.routing.search.records import Snapshot, Workspace
from planning.engine.rules.docks import BOOKING, empty_docks
from planning.engine.rules.visits import CALL
from planning.engine.terrain.ways import Ways


class PackedSubproblem(NamedTuple):
    state: Table
    routes: Table
    stops: Table  # end to end, with no room between the routes
    parcels: Table
    demands: Table
    lots: Table
    docks: Ints
    blocks: Table  # other subproblems' claims on the docks
    periods: Table
    cleared: Flags


class OpenSubproblem(NamedTuple):
    space: Workspace
    undo: Snapshot
    best: Snapshot
    work_before: float

    @property
    def now(self) -> Snapshot:
        return Snapshot(self.space.routes, self.space.stops, self.space.parcels)


def unpack(packed: PackedSubproblem, ways: Ways) -> OpenSubproblem:
    """The workspace takes over the packed tables."""
    routes, blocks, state = packed.routes, packed.blocks, packed.state
    routes["base"], longest = np.cumsum(routes["room"]) - routes["room"], routes["room"].max(initial=0)
    stops = np.zeros(routes["room"].sum() + longest, records.STOP)
    _as_rows(stops)[spans(routes["base"], routes["size"])] = _as_rows(packed.stops)
    room = int(routes["room"].sum() - routes["size"].sum())
    spare = min(room // 2, len(packed.parcels) + 64) + 2 * len(packed.demands)
    parcels = np.zeros(len(packed.parcels) + spare, records.PARCEL)
    _as_rows(parcels)[: len(packed.parcels)] = _as_rows(packed.parcels)
    own = 2 * len(parcels) + np.count_nonzero(packed.stops["kind"] == CALL)
    bookings = np.zeros(own + len(blocks), BOOKING)
    for name in ("enter_s", "leave_s", "docks"):
        bookings[name][own:] = blocks[name]
    bookings["route"] = NONE
    state["trial"], state["best"]["shortfall"] = routes["room"].sum(), math.inf
    state["horizon"]["drives"] = drives_in_view(len(routes))
    space = Workspace(
        state=state,
        routes=routes,
        stops=stops,
        parcels=parcels,
        demands=packed.demands,
        lots=packed.lots,
        docks=empty_docks(packed.docks),
        bookings=bookings,
        periods=packed.periods,
        cleared=packed.cleared,
        lists=np.zeros(max(len(parcels), len(routes), len(packed.demands)), records.LISTS),
        positions=np.empty(longest, records.POSITION),
        ranked=np.empty(records.SHORTLIST, records.RANKED),
        stop_bounds=np.zeros((pruning.STOP_ROWS, len(stops) + WIDTH), np.float32),
        route_bounds=np.zeros((pruning.ROUTE_ROWS, len(routes) + WIDTH), np.float32),
    )
    undo, best = (Snapshot(*map(np.empty_like, (routes, stops, parcels))) for _ in range(2))
    open_workspace(space, ways, blocks["place"].astype(np.int64))
    return OpenSubproblem(space, undo, best, float(state["now"]["work"][0]))


def squeezed(plan: Snapshot) -> Snapshot:
    """The same plan with no room between its routes."""
    routes = plan.routes.copy()
    routes["base"] = np.cumsum(routes["size"]) - routes["size"]
    return Snapshot(routes, plan.stops.take(spans(plan.routes["base"], routes["size"])), plan.parcels)


def _as_rows(table: Table) -> Table:
    """NumPy would copy records field by field."""
    return table.view(np.uint8).reshape(len(table), table.itemsize)
