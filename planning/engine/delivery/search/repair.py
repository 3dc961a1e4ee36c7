"""Queue resolution: make an existing plan hold under today's master data, changing as few routes as can be."""

import heapq
from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.engine.delivery.routes import Routes
from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.adoption import ROUNDING_S, Adoption
from planning.engine.delivery.search.cutting import Brief, Piece, cut
from planning.engine.delivery.search.greedy import complete, insert_missing
from planning.engine.delivery.search.merging import merge
from planning.engine.delivery.search.method import improve
from planning.engine.delivery.search.precedence import pass_up
from planning.engine.delivery.search.problem import Problem, spans
from planning.engine.delivery.search.records import NOTHING, SLACK_S
from planning.engine.delivery.search.regions import whole_routes
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.options import OnProgress, Options, ShouldStop
from planning.engine.plan import Plan
from planning.engine.scenario import Flags, Scenario


def repair(
    problem: Problem,
    plan: Plan,
    planned_for: Scenario,
    options: Options,
    on_progress: OnProgress,
    should_stop: ShouldStop,
) -> Routes:
    """Retime the routes that no longer hold. What then fits no more is planned again, with them and idle loaders."""
    adopted, broken = Adoption(problem, plan, planned_for).schedule()
    ways = problem.terrain.ways()
    (piece,) = cut(adopted, [whole_routes(adopted)], Brief(adopted.placed))
    piece.open(ways, seed=0)
    broken = _crowded_out(adopted, broken | _impossible(piece))
    kernels.mend(piece.part, piece.undo, ways, broken)
    schedule = replace(merge([piece]), work=float(piece.part.routes["work"].sum()))

    if (schedule.placed < problem.entitled - NOTHING).any():
        free = np.flatnonzero(broken | (np.diff(schedule.bounds) == 0))
        schedule = insert_missing(schedule, problem.entitled, loaders=free)
        lost = (schedule.on_time < adopted.on_time - NOTHING).any()
        # Other routes take on only what these cannot bring on time.
        schedule = insert_missing(schedule, problem.entitled) if lost else schedule
        if broken.any() or lost:
            schedule = improve(schedule, options, on_progress, should_stop, loaders=free)
        schedule = complete(schedule)
    note = f"{broken.sum()} of {np.count_nonzero(np.diff(adopted.bounds))} routes no longer held and were retimed."
    return replace(pass_up(schedule).routes(), notes=(note,))


def _impossible(piece: Piece) -> Flags:
    """The loaders whose old times or loads break a rule by themselves."""
    routes, lines = piece.part.routes, piece.schedule.lines
    at = spans(routes["base"] + 1, routes["size"] - 2)
    stops, before, route = piece.part.stops[at], piece.part.stops[at - 1], routes[lines["loader"]]
    way_s, done_s = stops["apron_m"] * route["pace"], stops["begin_s"] + stops["handle_s"]
    ready_s = before["begin_s"] + before["handle_s"] + stops["leg_m"] * route["pace"]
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
    last, tail = (piece.part.stops[routes["base"] + routes["size"] - back] for back in (2, 1))
    out_s = last["begin_s"] + last["handle_s"] + last["apron_m"] * routes["pace"]
    working_time, drive_s = piece.schedule.problem.working_time, (tail["leg_m"] - last["apron_m"]) * routes["pace"]
    back_s = working_time.sets_out_s(routes["loader"], out_s, drive_s) + drive_s
    broken = (routes["size"] > 2) & (back_s > tail["close_s"] + ROUNDING_S)
    depart_s = lines["arrive_s"] - (stops["leg_m"] - stops["apron_m"] - before["apron_m"]) * route["pace"]
    off = ~lines["joined"] & np.isinf(working_time.since(lines["loader"], depart_s, lines["leave_s"]))
    broken[lines["loader"][(overrun_s > ROUNDING_S) | overloaded | off]] = True
    return broken


def _crowded_out(schedule: Schedule, broken: Flags) -> Flags:
    """Add the loaders that would find all docks taken: first come, first served."""
    visits, broken = schedule.lines[~schedule.lines["joined"]], broken.copy()
    visits = visits[np.lexsort((visits["leave_s"], visits["enter_s"]))]
    docks = schedule.problem.scenario.locations.docks
    inside: dict[int, list[float]] = defaultdict(list)
    for loader, place, enter_s, leave_s in visits[["loader", "place", "enter_s", "leave_s"]].tolist():
        while inside[place] and inside[place][0] <= enter_s + ROUNDING_S:
            heapq.heappop(inside[place])
        if len(inside[place]) >= docks[place] and leave_s > enter_s + ROUNDING_S:
            broken[loader] = True
        elif not broken[loader]:
            heapq.heappush(inside[place], leave_s)
    return broken
