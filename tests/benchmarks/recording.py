"""Plans at fixed seeds and steps, to show that a change to the engine changes no plan.

    python -m tests.benchmarks.recording before.json              # on the old commit
    python -m tests.benchmarks.recording after.json before.json   # on the new one

A plan is repeated exactly only on the same kind of processor, so no recording is kept with the tests.
"""

import json
import random
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from planning.engine.actuals import NO_ACTUALS
from planning.engine.options import Options
from planning.engine.solver import replan, resolve_queues, solve
from planning.engine.wording import render
from planning.files import build_scenario
from plant.sample import generate_plant, generate_production
from tests.engine.production.test_replan_properties import with_order_events, with_reports
from tests.engine.random_calendars import with_random_calendars
from tests.engine.random_production import random_production
from tests.engine.random_scenarios import random_scenario
from tests.engine.replanning.events import random_actuals, with_events, with_pins

SAME_S = 0.0021  # two roundings to the millisecond


def steps(count, method="best", threads=1):
    return Options(iterations=count, threads=threads, method=method)


def deliveries():
    for seed in range(120):
        scenario = random_scenario(seed)
        for kind, plant in (("deliveries", scenario), ("calendars", with_random_calendars(scenario, seed))):
            yield kind, plant, (plan := solve(plant, steps(200)))
            yield "paper", plant, solve(plant, steps(0, "paper" if seed % 2 else "exhaustive"))
            slower = replace(plant, loaders=replace(plant.loaders, speed_m_s=plant.loaders.speed_m_s * 0.8))
            yield "queue resolution", slower, resolve_queues(slower, plan, plant, steps(50))
    for size, threads in (("small", 1), ("medium", 2)):
        scenario = build_scenario(generate_plant(size))
        yield "deliveries", scenario, solve(scenario, steps(20_000, threads=threads))
        yield "paper", scenario, solve(scenario, steps(0, "paper"))


def orders():
    for seed in range(50):
        scenario = random_production(seed)
        scenario = with_random_calendars(scenario, seed) if seed % 3 == 0 else scenario
        yield "orders", scenario, solve(scenario, steps(30))
    scenario = build_scenario(generate_production("small"))
    yield "orders", scenario, solve(scenario, steps(1000))


def replans():
    for seed in range(160):
        rng, has_orders = random.Random(seed), seed >= 120
        scenario = random_production(seed) if has_orders else random_scenario(seed)
        scenario = with_random_calendars(scenario, seed) if seed % 3 == 0 else scenario
        if not has_orders:
            scenario = replace(scenario, settings=replace(scenario.settings, safety_margin=0.3 * (seed % 5 < 2)))
            scenario = with_pins(rng, scenario) if seed % 7 < 3 else scenario
        plan, at_s = solve(scenario, steps(30)), 0.0
        span_s = max(round(plan.summary.finish_s), 100)
        for _ in range(3):
            at_s = round(at_s + rng.uniform(0, span_s / 3), 3)
            changed = with_events(rng, scenario, at_s, span_s)
            actuals = random_actuals(rng, scenario, plan, at_s) if seed % 2 else NO_ACTUALS
            if has_orders:
                changed = with_order_events(rng, changed, at_s, span_s)
                actuals = with_reports(rng, actuals, scenario, plan, at_s) if seed % 2 else actuals
            plan = replan(changed, plan, scenario, at_s, steps(rng.choice((0, 60))), actuals=actuals)
            scenario = changed
            yield "replans with orders" if has_orders else "replans", scenario, plan


def recorded(kind, scenario, plan):
    tasks, operations = plan.tasks, plan.production and plan.production.operations
    work = [tasks.loader, tasks.action, tasks.location, tasks.demand, tasks.quantity, plan.on_site.quantity]
    work += [tasks.seconds, np.nan_to_num(tasks.depart_s), plan.on_site.seconds]
    work += [operations.work_centre, operations.quantity, operations.start_s] if operations else []
    return {
        "kind": kind,
        "work": np.concatenate(work).tolist(),
        "reasons": [[row.demand, row.reason, round(row.quantity, 4)] for row in plan.unmet],
        "words": [render(row.detail, scenario.settings) for row in plan.unmet],
        "shortfall": plan.summary.shortfall,
        "tonne_km": plan.summary.tonne_km,
    }


def difference(new, old):
    if len(new["work"]) != len(old["work"]) or not np.allclose(new["work"], old["work"], rtol=0, atol=SAME_S):
        return "other work"
    return next((f"other {name}" for name in ("reasons", "words") if new[name] != old[name]), "same")


def compare(after, before):
    for kind in dict.fromkeys(plan["kind"] for plan in before):
        pairs = [(new, old) for new, old in zip(after, before, strict=True) if old["kind"] == kind]
        sums = (
            f"{name} {sum(old[name] for _, old in pairs):.3f} -> {sum(new[name] for new, _ in pairs):.3f}"
            for name in ("shortfall", "tonne_km")
        )
        print(kind, dict(Counter(difference(*pair) for pair in pairs)), *sums, sep="; ")


if __name__ == "__main__":
    plans = [recorded(*made) for source in (deliveries, orders, replans) for made in source()]
    Path(sys.argv[1]).write_text(json.dumps(plans))
    if len(sys.argv) > 2:
        compare(plans, json.loads(Path(sys.argv[2]).read_text()))
