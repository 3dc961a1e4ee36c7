"""The default method against the exact solver, on tiny plants."""

import time
from itertools import groupby
from statistics import fmean

from planning.engine.plan import Action
from tests.benchmarks.session import Generated, gap, met, percent
from tests.engine.exact.optimum import find_optimum, is_tiny

EFFORT, QUICK_EFFORT = 2e7, 1e6  # nodes for each plant
SAME = 1e-6


def exact(session):
    columns = "plant", "optimum", "splits covered", "exact s", "search s", "met", "tonne-km", "gap"
    session.table("Against the optimum", *columns)
    gaps, notes = {}, []
    for plant in session.plants(*([Generated("tiny", seed) for seed in range(1, count + 1)] for count in (30, 3))):
        scenario, began = plant.scenario(), time.monotonic()
        if not is_tiny(scenario):
            notes.append(f"{plant.name} is skipped: it is beyond the exact solver.")
            continue
        optimum = find_optimum(scenario, effort=QUICK_EFFORT if session.quick else EFFORT)
        least = optimum.plan and optimum.plan.summary.tonne_km
        proof = least, optimum.splits if optimum.splits >= 0 else "no proof", f"{time.monotonic() - began:.1f}"
        for seconds in session.seconds(1):
            run = session.solve(scenario, seconds=seconds)
            above = gap(run.summary, least)
            session.row(plant.name, *proof, f"{seconds:g}", met(run.summary), run.summary.tonne_km, percent(above))
            if least:
                gaps.setdefault(seconds, []).append(above)
            if least and (above is None or above > SAME):
                notes.append(f"{plant.name}, {seconds:g} s. The optimum:\n\n{describe(scenario, optimum.plan)}")
                notes.append(f"The search:\n\n{describe(scenario, run.plan)}")
    session.notes(*(_verdict(seconds, known) for seconds, known in gaps.items()), *notes)


def _verdict(seconds, gaps):
    served = [above for above in gaps if above is not None]
    text = f"At {seconds:g} s the search meets every demand on {len(served)} of {len(gaps)} plants with an optimum."
    if not served:
        return text
    losses, wins = sum(above > SAME for above in served), sum(above < -SAME for above in served)
    # A win, by a plan that the exact solver leaves out, must not offset a loss.
    mean = percent(fmean(max(0, above) for above in served))
    return f"{text} It loses on {losses} and wins on {wins}. The mean gap, with a win as 0, is {mean}."


def describe(scenario, plan):
    """A list item for each loader's route."""
    tasks, routes = plan.tasks, []
    lines = [row for row in range(len(tasks)) if tasks.action[row] in (Action.LOAD, Action.UNLOAD)]
    for loader, route in groupby(lines, tasks.loader.__getitem__):
        visits = [
            scenario.locations.code[location]
            + "".join(f" {tasks.quantity[row]:+g} {scenario.demands.code[tasks.demand[row]]}" for row in visit)
            for location, visit in groupby(route, tasks.location.__getitem__)
        ]
        routes.append(f"- {scenario.loaders.code[loader]}: {'; '.join(visits)}")
    return "\n".join(routes)
