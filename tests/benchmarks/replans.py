"""The suite `replans`: how fast a replan is, and what replans and a safety margin do against noise."""

import math
import time
from dataclasses import replace
from statistics import fmean

import numpy as np

from planning.engine.options import Options
from planning.engine.solver import replan
from tests.benchmarks.execution import Execution, open_visits, task_list
from tests.benchmarks.session import Generated, met

AT_S, NEW_DEMANDS, LEAD_S = 600.0, 20, 1800.0
NOISE, EVERY_S, MARGINS, SHIFTS = 0.2, 300.0, (0.0, 0.05, 0.1, 0.2), 3
STEPS_PER_DEMAND, REPLAN_STEPS_PER_DEMAND = 30, 1


def replans(session):
    _rush_demands(session)
    _noise(session)


def with_rush_demands(scenario, seed):
    """Repeats of random demands that are due within half an hour. Their goods arrive where such goods lie."""
    rng, lots = np.random.default_rng(seed), scenario.lots
    stocked = np.flatnonzero(np.isin(scenario.demands.resource, lots.resource))
    rush = scenario.demands.take(rng.choice(stocked, NEW_DEMANDS))
    times = {"earliest_s": np.zeros(NEW_DEMANDS), "due_s": np.full(NEW_DEMANDS, AT_S + LEAD_S)}
    rush = replace(rush, code=tuple(f"rush#{row}" for row in range(NEW_DEMANDS)), **times)
    beside = lots.take(np.array([rng.choice(np.flatnonzero(lots.resource == kind)) for kind in rush.resource]))
    times = {"from_s": np.full(NEW_DEMANDS, AT_S), "until_s": np.full(NEW_DEMANDS, math.inf)}
    arrivals = replace(beside, quantity=rush.quantity, **times)
    return replace(scenario, demands=scenario.demands.followed_by(rush), lots=lots.followed_by(arrivals))


def share_of_lists_kept(scenario, old, new):
    """Of the loaders that have tasks in the old plan."""
    before, after = (open_visits(scenario, replace(plan, past=None)) for plan in (old, new))
    return fmean(task_list(visits) == task_list(after[loader]) for loader, visits in before.items())


def _rush_demands(session):
    session.table("20 new demands at minute 10", "plant", "search s", "wall s", "CPU s", "lists kept", "met")
    for plant in session.plants([Generated("paper"), Generated("shift")], [Generated("small")]):
        scenario = plant.scenario()
        if not len(scenario.demands) or len(scenario.orders):
            continue
        plan, changed = session.solve(scenario, seconds=session.seconds(10)[0]).plan, with_rush_demands(scenario, 1)
        for seconds in (0, 1):
            options = Options(seconds=seconds, seed=session.seed, threads=session.threads)
            wall_s, cpu_s = time.monotonic(), time.process_time()
            new = replan(changed, plan, scenario, AT_S, options)
            times = f"{time.monotonic() - wall_s:.2f}", f"{time.process_time() - cpu_s:.2f}"
            session.row(
                plant.name, seconds, *times, f"{share_of_lists_kept(scenario, plan, new):.1%}", met(new.summary)
            )


def _noise(session):
    columns = "planned on time", "on time", "tonne-km", "on time, replanned", "tonne-km, replanned", "lists changed"
    session.table("Noise of ±20%", "plant", "margin", *columns)
    for plant in session.plants([Generated("medium")], [Generated("small")]):
        given = plant.scenario()
        if not len(given.demands) or len(given.orders) or len(given.periods) or given.has_dated_rows:
            session.notes(f"{plant.name} is skipped: the simulator knows no orders, calendars or dated rows.")
            continue
        options = Options(iterations=REPLAN_STEPS_PER_DEMAND * len(given.demands), seed=session.seed, threads=1)
        for margin in MARGINS[::3] if session.quick else MARGINS:
            scenario = replace(given, settings=replace(given.settings, safety_margin=margin))
            plan = session.solve(scenario, iterations=STEPS_PER_DEMAND * len(given.demands), threads=1).plan
            seeds = range(session.seed, session.seed + (1 if session.quick else SHIFTS))
            alone, helped = (
                np.mean([Execution(scenario, plan, NOISE, seed).run(every_s, options) for seed in seeds], axis=0)
                for every_s in (math.inf, EVERY_S)
            )
            session.row(
                plant.name,
                f"{margin:.0%}",
                f"{plan.summary.met / plan.summary.demands:.1%}",
                *(cell for on_time, tonne_km, *_ in (alone, helped) for cell in (f"{on_time:.1%}", tonne_km)),
                f"{helped[3] / max(helped[2], 1) / max(plan.summary.loaders_used, 1):.1%}",
            )
