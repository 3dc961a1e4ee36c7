"""The memory of the search kernels: one subproblem, as tables of named fields.

A parcel is a quantity of one demand from one lot. On a loader it has two stops, a loading and an unloading; at the
demand's own location it has none. Work is counted in kilogram-metres.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.engine.records import Table, extended, record
from planning.engine.rules.goods import GOODS
from planning.engine.rules.load import LOAD
from planning.engine.rules.visits import TIMED_STOP
from planning.engine.rules.working_time import LOADER

Bounds = NDArray[np.float32]  # [field, stop or route]; see `pruning`

TIE = 1e-9  # shortfalls this close are equal
TIE_S = 1e-3  # and so is lateness
SHORTLIST = 64  # the most lots or routes that are ever ranked

# Stops, lots and demands all say where and when: the entrance (`place`, `x`, `y`), the way in (`apron_m`) and a window
# (`open_s`, `deadline_s`). A route's first and last stop are its head and tail.
STOP = extended(
    TIMED_STOP,
    record(
        # along_m, busy_s: metres, and seconds without waiting, from the head. late_behind: late_rate from here on.
        "x y along_m busy_s late_behind due_s",
        "parcel booking",  # parcel is NONE unless it loads or unloads one
        int_type="i4",
        change=LOAD,
    ),
)
ROUTE = extended(
    LOADER,
    record(
        "work lateness head_deadline_s",
        # Its stops are [base, base + size), head and tail included. `hidden` more lie before them: see `horizon`.
        "base size room hidden loader",
        "touched unsaved",  # changed in this step; changed since the best plan was saved
    ),
)
PARCEL = record(
    "quantity",
    "demand lot route sibling origin",  # route is NONE on site; sibling: the demand's next; origin: row in the solution
    "late fixed live",  # fixed: its other stop lies outside the subproblem, so it may be retimed but not removed
)
DEMAND = record(
    # wanted: of this subproblem. worth: shortfall per unit. penalty: grows while the search fails to serve it.
    "x y apron_m open_s deadline_s wanted placed on_time worth penalty least_m",
    # [first_lot, end_lot) are of its pool, and [first_rival, end_rival) are the demands for that.
    "place carriers first_lot end_lot first_rival end_rival parcel last_route",
    # in_reach: an idle fleet could be on time. firm: no step may leave it short. absent: it waits to be inserted.
    "in_reach firm absent",
    goods=GOODS,
)
LOT = record("x y apron_m open_s deadline_s left", "place")
POSITION = record("in_m out_m cost begin_s done_by_s", "after load_after")  # of an unloading, and of a loading
RANKED = record("key metres", "index at")

SCORE = "shortfall never lateness work"
TUNING = "mean_removed longest_string split_share noise_share short_share drift time_cost split_tax penalty_step"
STATE = np.dtype(
    [
        ("now", record(SCORE)),
        ("before", record(SCORE)),
        ("best", record(SCORE)),
        ("tuning", record(TUNING, "", "late_allowed")),
        ("rng", "u8", (1,)),
        ("penalised", "f8"),  # this step's change of shortfall, weighted by penalty
        ("mispriced", "f8"),  # the largest difference between the predicted and the recounted work of an insertion
        ("mistimed", "i8"),  # insertions that passed the screen and then missed a window with no queue to blame
        ("regrouped", "i8"),  # in the last trial, a break parted a visit or no longer did, which its work overlooks
        ("split_s", "f8"),  # a load that takes longer to handle may be cut down to fit between breaks
        ("trial", "i8"),  # where in `stops` a route is tried
        ("cramped", "i8"),  # insertions refused for lack of memory
        ("failures", "i8"),  # of the trials for the insertion that is being sought
        ("horizon", record("", "drives steps skips patience", "is_narrow")),
        *[(count, "i8") for count in ("spare", "absent", "touched", "added", "removed", "short")],
    ],
    align=True,
)
# Lists that share one table for the sake of short argument lists. `STATE` has their lengths under the same names.
LISTS = record("order", "spare absent touched added removed short")


class Workspace(NamedTuple):
    state: Table  # one row
    routes: Table
    stops: Table
    parcels: Table
    demands: Table
    lots: Table
    docks: Table
    bookings: Table  # two for each parcel, one for each other stop, and other subproblems' claims
    periods: Table
    cleared: NDArray[np.bool_]  # [carriers * routes + route]
    lists: Table
    positions: Table
    ranked: Table
    stop_bounds: Bounds
    route_bounds: Bounds


class Snapshot(NamedTuple):
    """Room for another version of a subproblem's plan."""

    routes: Table
    stops: Table
    parcels: Table
