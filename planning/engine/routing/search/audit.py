"""Debug mode: after every step, recount a subproblem from its parcels alone, as a check on the kernels."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from planning.engine.records import NONE, Record
from planning.engine.routing.search.decomposition.subproblem import Subproblem
from planning.engine.rules.goods import KG
from planning.engine.rules.load import changes
from planning.engine.rules.service import service_times
from planning.engine.rules.visits import LOADING

SLACK = 1e-4
Stays = dict[int, list[tuple[float, float, int]]]


class AuditError(AssertionError):
    """The search's running figures have come apart from the plan: a fault in the engine."""


def audit(subproblem: Subproblem) -> None:
    if faults := list(_faults(subproblem)):
        raise AuditError("; ".join(faults[:5]))


def _differs(kept: float, recounted: float) -> bool:
    return not math.isclose(kept, recounted, rel_tol=1e-7, abs_tol=1e-2)


def _faults(subproblem: Subproblem) -> Iterator[str]:
    space, state = subproblem.space, subproblem.space.state[0]
    if state["mispriced"] > 1e-6:
        yield f"an insertion's price was off by {state['mispriced']:.2g} of its route's work"
    if state["mistimed"]:
        yield "an insertion passed the screen and missed a window without any queue"

    stays: Stays = defaultdict(list)
    for block in subproblem.blocks:
        stays[block["place"]].append((block["enter_s"], block["leave_s"], block["docks"]))
    for route in space.routes:
        yield from (f"loader {route['loader']}: {fault}" for fault in _route_faults(subproblem, route, stays))
    if _differs(state["now"]["work"], space.routes["work"].sum()):
        yield "the total work is not the sum of the routes'"
    for place, held in stays.items():
        spans = [(enter + SLACK, leave - SLACK, docks) for enter, leave, docks in held if leave - enter > 2 * SLACK]
        events = sorted([(enter, docks) for enter, _, docks in spans] + [(leave, -docks) for _, leave, docks in spans])
        if np.cumsum([change for _, change in events]).max(initial=0) > (space.docks[place]["docks"] or math.inf):
            yield f"location {place} holds too many loaders"

    parcels = space.parcels[space.parcels["live"] & ~space.parcels["fixed"]]
    left = subproblem.stock - np.bincount(parcels["lot"], parcels["quantity"], len(space.lots))
    if (left < -SLACK).any() or not np.allclose(left, space.lots["left"], atol=SLACK):
        yield "the stock that is left is miscounted"
    for name, counted in (("shortfall", ~parcels["late"]), ("never", True)):
        brought = np.bincount(parcels["demand"], parcels["quantity"] * counted, len(space.demands))
        if abs(state["now"][name] - space.demands["worth"] @ (space.demands["wanted"] - brought)) > 1e-6:
            yield f"the figure `{name}` is miscounted"


def _route_faults(subproblem: Subproblem, route: Record, stays: Stays) -> Iterator[str]:
    space, terrain, pace = subproblem.space, subproblem.solution.problem.terrain, route["pace"]
    head, *stops, tail = space.stops[route["base"] : route["base"] + route["size"]]
    places = np.array([stop["place"] for stop in (head, *stops, tail) if stop["place"] != NONE], dtype=np.int64)
    drives_m = [*terrain.distances(places[:-1], places[1:]).tolist(), 0.0]
    if len(terrain.closed):  # whether a detour is the right one is left to the validator
        legs = pairwise((head, *stops, tail))
        drives_m = [max(m, b["leg_m"] - a["apron_m"] - b["apron_m"]) for m, (a, b) in zip(drives_m, legs, strict=False)]
    now_s, load, apron_m, work, lateness = head["begin_s"], head["load"].copy(), 0.0, 0.0, 0.0
    periods, depart_s = subproblem.solution.problem.working_time.of(route["loader"]).periods, now_s
    for stop, drive_m in zip(stops, drives_m, strict=False):
        parcel = space.parcels[stop["parcel"]]
        demand, quantity = space.demands[parcel["demand"]], parcel["quantity"]
        loads, goods = (
            stop["kind"] == LOADING,
            subproblem.solution.problem.goods(subproblem.demands[[parcel["demand"]]]),
        )
        site, change = space.lots[parcel["lot"]] if loads else demand, np.array([quantity if loads else -quantity])
        metres = 0.0 if stop["joined"] else apron_m + drive_m + site["apron_m"]
        apron_m, begin_s = site["apron_m"], stop["begin_s"]
        if not parcel["live"] or stop["place"] != site["place"] or (stop["joined"] and drive_m):
            yield "a stop does not belong to its parcel"
        if begin_s < max(now_s + metres * pace, site["open_s"]) - SLACK:
            yield "a line begins too soon"
        now_s = begin_s + service_times(goods, change)[0]
        out_s = now_s + apron_m * pace
        late_s = (begin_s if loads else out_s) - site["deadline_s"]
        if parcel["late"] and not loads:
            lateness += max(late_s, 0) * quantity * demand["worth"]
        elif late_s > SLACK:
            yield "a line misses its window"
        enter_s = stays[site["place"]].pop()[0] if stop["joined"] else begin_s - apron_m * pace
        stays[site["place"]].append((enter_s, out_s, 1))
        depart_s = depart_s if stop["joined"] else enter_s - drive_m * pace
        if not ((periods["begin_s"] <= depart_s + SLACK) & (out_s <= periods["end_s"] + SLACK)).any():
            yield "a trip or its visit lies outside working time"
        work += (route["tare_kg"] + load[KG]) * metres
        load += changes(goods, change)[0]
        if (load > route["capacity"] + SLACK).any():
            yield "it is overloaded"
    metres = apron_m + drives_m[len(stops)]
    drive_s = drives_m[len(stops)] * pace
    there_s = np.maximum(np.maximum(periods["begin_s"], now_s + apron_m * pace) + drive_s, tail["open_s"])
    if stops and not (there_s <= np.minimum(periods["end_s"], tail["close_s"]) + SLACK).any():
        yield "it ends too late"
    if _differs(route["work"], work + (route["tare_kg"] + load[KG]) * metres) or _differs(route["lateness"], lateness):
        yield "its work or lateness is miscounted"
