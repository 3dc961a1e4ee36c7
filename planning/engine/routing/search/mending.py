"""Retiming the routes of a solution that no longer hold."""

import heapq
from collections import defaultdict

import numpy as np

from planning.engine.routing.search import kernels
from planning.engine.routing.search.decomposition.merging import merge
from planning.engine.routing.search.decomposition.regions import whole_routes
from planning.engine.routing.search.decomposition.subproblem import Scope, Subproblem, cut
from planning.engine.routing.search.problem import spans
from planning.engine.routing.search.records import NONE, SLACK_S
from planning.engine.routing.search.solution import Solution
from planning.engine.routing.search.warm_start import ROUNDING_S
from planning.engine.scenario import Flags


def mended(warm: Solution, changed: Flags) -> tuple[Solution, Flags, Flags]:
    """A solution that holds, the loaders that were retimed, and those that cannot unload what they have aboard.

    If there are any of the last, the solution is of no use.
    """
    ways = warm.problem.terrain.ways()
    (subproblem,) = cut(warm, [whole_routes(warm)], Scope(warm.placed))
    subproblem.open(ways, seed=0)
    broken = _crowded_out(warm, changed | impossible(subproblem))
    stuck = broken.copy()
    kernels.mend(subproblem.space, subproblem.undo, ways, stuck)
    subproblem.work_before = warm.work  # which is 0, while a way that is gone would make the subproblem's own infinite
    return merge([subproblem]), broken, stuck


def impossible(subproblem: Subproblem) -> Flags:
    """The loaders whose old times or loads break a rule by themselves."""
    routes, lines = subproblem.space.routes, subproblem.solution.lines
    at = spans(routes["base"] + 1, routes["size"] - 2)
    stops, before, route = subproblem.space.stops[at], subproblem.space.stops[at - 1], routes[lines["loader"]]
    way_s, done_s = stops["apron_m"] * route["pace"], stops["begin_s"] + stops["service_s"]
    ready_s = before["begin_s"] + before["service_s"] + stops["leg_m"] * route["pace"]
    overrun_s = np.maximum.reduce(
        [
            np.maximum(ready_s, stops["open_s"]) - stops["begin_s"],
            stops["begin_s"] - stops["close_s"],
            np.where(lines["joined"], 0, ready_s - way_s - lines["arrive_s"]),
            np.where(lines["joined"], 0, np.abs(stops["begin_s"] - way_s - lines["enter_s"])),
            np.where(np.roll(lines["joined"], -1), 0, np.abs(done_s + way_s - lines["leave_s"])),
        ]
    )
    overloaded = (stops["kg"] > route["capacity_kg"] + SLACK_S) | (stops["m3"] > route["capacity_m3"] + SLACK_S)
    last, tail = (subproblem.space.stops[routes["base"] + routes["size"] - back] for back in (2, 1))
    out_s = last["begin_s"] + last["service_s"] + last["apron_m"] * routes["pace"]
    working_time, drive_s = subproblem.solution.problem.working_time, (tail["leg_m"] - last["apron_m"]) * routes["pace"]
    back_s = working_time.sets_out_s(routes["loader"], out_s, drive_s) + drive_s
    broken = (routes["size"] > 2) & (back_s > tail["close_s"] + ROUNDING_S)
    depart_s = lines["arrive_s"] - (stops["leg_m"] - stops["apron_m"] - before["apron_m"]) * route["pace"]
    off = ~lines["joined"] & np.isinf(working_time.since(lines["loader"], depart_s, lines["leave_s"]))
    broken[lines["loader"][(overrun_s > ROUNDING_S) | overloaded | off]] = True
    return broken


def _crowded_out(solution: Solution, broken: Flags) -> Flags:
    """Add the loaders that would find all docks taken: first come, first served, but a closure turns anybody out."""
    visits, broken = solution.lines[~solution.lines["joined"]], broken.copy()
    stays = visits[["enter_s", "leave_s", "loader", "place"]].tolist()
    stays += solution.problem.taken[["enter_s", "leave_s", "owner", "place"]].tolist()
    docks = solution.problem.docks
    inside: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for enter_s, leave_s, loader, place in sorted(stay for stay in stays if docks[stay[3]]):
        there = inside[place]
        while there and there[0][0] <= enter_s + ROUNDING_S:
            heapq.heappop(there)
        if len(there) >= docks[place] and leave_s > enter_s + ROUNDING_S:
            turned_out = [loader] if loader != NONE else [other for _, other in there if other != NONE]
            broken[turned_out] = True
        if loader == NONE or not broken[loader]:
            heapq.heappush(there, (leave_s, loader))
    return broken
