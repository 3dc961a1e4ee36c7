"""Random events for a plan that is under way."""

import math
from dataclasses import replace

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.plan import Action
from planning.engine.scenario import Cancellations, Closures, Corrections, Demands, Lots, Pins


def with_events(rng, scenario, at_s, span_s):
    """The scenario with a few more rows, none of which changes what held before."""
    for _ in range(rng.randint(0, 3)):
        name, row = _event(rng, scenario, at_s, span_s)
        if row:
            table = {"demands": Demands, "lots": Lots, "closures": Closures, "corrections": Corrections}
            added = table.get(name, Cancellations).of([row])
            scenario = replace(scenario, **{name: getattr(scenario, name).followed_by(added)})
    return scenario


def with_pins(rng, scenario):
    """A third of the demands get new pins, most of them to a source that has the resource."""
    rows, lots = [], scenario.lots
    for demand, resource in enumerate(scenario.demands.resource):
        loader = rng.choice((-1, rng.randrange(len(scenario.loaders)))) if len(scenario.loaders) else -1
        source = rng.choice((-1, rng.randrange(len(scenario.locations)), *lots.location[lots.resource == resource]))
        rows += [(demand, loader, source)] * (rng.random() < 1 / 3 and (loader, source) != (-1, -1))
    return replace(scenario, pins=Pins.of(rows))


def _event(rng, scenario, at_s, span_s):
    def one_of(table):
        return rng.randrange(len(table)) if len(table) else -1

    location, loader, road, lot = map(one_of, (scenario.locations, scenario.loaders, scenario.roads, scenario.lots))
    if lot < 0:
        return "", None
    resource, soon_s = scenario.lots.resource[lot], at_s + rng.uniform(0, span_s)
    from_s = rng.choice((at_s, at_s, max(0, at_s - rng.uniform(0, span_s / 4)), soon_s))
    span = from_s, rng.choice((math.inf, from_s + rng.uniform(1, span_s / 2)))
    match rng.choice(("demand", "arrival", "loader", "loader", "dock", "road", "correction", "cancellation")):
        case "demand":
            return "demands", (f"rush{len(scenario.demands)}", location, resource, rng.randint(1, 5), 0, soon_s, 2)
        case "arrival":
            return "lots", (location, resource, rng.randint(1, 9), soon_s, math.inf)
        case "loader":
            return "closures", loader >= 0 and (loader, -1, -1, *span)
        case "dock":
            return "closures", (-1, location, -1, *span)
        case "road":
            return "closures", road >= 0 and (-1, -1, road, *span)
        case "correction":
            return "corrections", (scenario.lots.location[lot], resource, rng.choice((-20, -2, -1, 3)), at_s)
    return "cancellations", len(scenario.demands) and (one_of(scenario.demands), -1, at_s)


def random_actuals(rng, scenario, plan, at_s):
    """Some loaders report: ahead of the plan or behind it, in full, short or blocked, and from where they are."""
    tasks, reporting, begun, done, positions, free_s = plan.tasks, set(), set(), {}, {}, {}
    for loader, code in enumerate(scenario.loaders.code):
        if rng.random() < 0.5:
            continue
        reporting.add(code)
        clock_s = at_s * rng.uniform(0.6, 1.2)
        for row in np.flatnonzero((tasks.loader == loader) & ~(plan.past.tasks if plan.past else np.False_)).tolist():
            if tasks.action[row] == Action.ARRIVE and tasks.depart_s[row] <= clock_s:
                begun.add(row)
            elif tasks.demand[row] >= 0 and tasks.seconds[row] <= clock_s:
                planned = abs(tasks.quantity[row])
                done[row] = rng.choice((planned, planned, planned, math.floor(planned / 2), 0))
        if rng.random() < 0.3:
            free_s[code] = at_s + rng.uniform(0, 100)
        if rng.random() < 0.3:
            positions[code] = rng.uniform(0, 100), rng.uniform(0, 100)
    return Actuals(reporting=reporting, begun=begun, done=done, positions=positions, free_s=free_s)
