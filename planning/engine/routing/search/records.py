"""The memory of the search kernels: one part of a plan, as tables of named fields.

A parcel is a quantity of one demand from one lot. On a loader it has two stops, a loading and an unloading; at the
demand's own location it has none. Work is counted in kilogram-metres.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]  # of one of the record types below
Record = Any  # a row of such a table; a kernel holds it by reference
Bounds = NDArray[np.float32]  # [field, stop or route]; see `pruning`

FOREVER_S = 1e12  # finite, so that the infinite time of an impossible drive misses even this deadline
SLACK_S = 1e-6
NOTHING = 5e-7  # a quantity that is rounding error
TIE = 1e-9  # shortfalls this close are equal
TIE_S = 1e-3  # and so is lateness
NONE = -1
SHORTLIST = 64  # the most lots or routes that are ever ranked


def record(floats: str = "", ints: str = "", flags: str = "", *, int_type: str = "i8") -> np.dtype[Any]:
    kinds = ((floats, "f8"), (ints, int_type), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Stops, lots and demands all say where and when: the entrance (`place`, `x`, `y`), the way in (`apron_m`) and a window
# (`open_s`, `deadline_s`). A route's first and last stop are its head and tail, which handle nothing and have no apron.
STOP = record(
    # leg_m: from the dock before to this dock. kg, m3: aboard afterwards.
    # free_s: the soonest that handling ends. latest_s: the latest that it may begin, if docks were free from here on.
    "x y leg_m free_s latest_s kg m3 "
    # along_m, busy_s: metres, and seconds without waiting, from the head. late_behind: late_rate from here on.
    "apron_m along_m busy_s open_s deadline_s late_behind "
    # close_s: the latest begin by its own window. late_rate: lateness added by each second after due_s.
    "close_s service_s change_kg change_m3 late_rate due_s "
    # arrive_s, enter_s, leave_s: the visit's times at the entrance, kept on the stop that opens it.
    "arrive_s enter_s begin_s leave_s",
    "place parcel",  # place is NONE on the tail of a route that may end anywhere
    "loads joined",  # joined: in the same visit as the stop before
    int_type="i4",
)
ROUTE = record(
    "tare_kg capacity_kg capacity_m3 pace work lateness",  # pace: seconds per metre
    # Its stops are [base, base + size), head and tail included, and its working time is [first_period, end_period).
    "base size room loader first_period end_period",
    "touched unsaved has_breaks",  # changed in this step; changed since the best plan was saved; it has a calendar
)
PARCEL = record(
    "quantity",
    "demand lot route sibling origin",  # route is NONE on site; sibling: the demand's next; origin: row in the solution
    "late fixed live",  # fixed: its other stop lies outside the subproblem, so it may be retimed but not removed
)
DEMAND = record(
    "x y apron_m open_s deadline_s unit_kg unit_m3 load_s unload_s "
    # wanted: of this subproblem. worth: shortfall per unit. penalty: grows while the search fails to serve it.
    "wanted placed on_time worth penalty least_m",
    # [first_lot, end_lot) hold its resource, and [first_rival, end_rival) are the demands for it.
    "place cargo_class first_lot end_lot first_rival end_rival parcel last_route",
    # in_reach: an idle fleet could be on time. firm: production relies on it, so no step may leave it short.
    "divisible in_reach firm absent",
)
LOT = record("x y apron_m open_s deadline_s left", "place")
BOOKING = record(
    "enter_s leave_s", "docks route next previous", int_type="i4"
)  # parcel p owns rows 2p (loading) and 2p + 1
DOCK = record(
    "", "first docks", int_type="i4"
)  # per location: its list of bookings; docks is 0 where no queue can form
POSITION = record(
    "in_m out_m price begin_s finish_by_s", "after load_after"
)  # positions for an unloading and a loading
RANKED = record("key metres", "index at")

SCORE = "shortfall never lateness work"
TUNING = "mean_removed longest_string split_share noise_share short_share drift time_cost split_tax penalty_step"
STATE = np.dtype(
    [
        ("now", record(SCORE)),
        ("before", record(SCORE)),
        ("best", record(SCORE)),
        ("tuning", record(TUNING, "", "late_allowed")),
        ("rng", "u8"),
        ("penalised", "f8"),  # this step's change of shortfall, weighted by penalty
        ("mispriced", "f8"),  # the largest difference between a predicted and a recounted price
        ("mistimed", "i8"),  # insertions that passed the screen and then missed a window with no queue to blame
        ("regrouped", "i8"),  # in the last draft, a break parted a visit or no longer did, which its price overlooks
        ("split_s", "f8"),  # a load that takes longer to handle may be cut down to fit between breaks
        ("trial", "i8"),  # where in `stops` a route is tried
        ("cramped", "i8"),  # insertions refused for lack of memory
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
    bookings: Table
    periods: Table
    cleared: NDArray[np.bool_]  # [cargo_class * routes + route]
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
