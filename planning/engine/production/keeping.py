"""Keeping a plan's supply and operations while its routes are mended."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from planning.engine.columns import Columns, Ints, Texts
from planning.engine.options import Unsupported
from planning.engine.plan import Operations, Outcome, Plan, Production, ProductionSummary, Supply
from planning.engine.scenario import Demands, Lots, Scenario
from planning.engine.wording import worded

TABLES = ("orders", "routings", "bom", "capabilities", "purchasing", "lots", "demands")
Table = TypeVar("Table", bound=Columns)
GONE = -1
UNPLANNED = Outcome(None, 0.0, None)  # of an order that the old plan did not know
NOTHING_YET = Production(
    np.zeros(0, np.int64),
    Demands.of(),
    Lots.of(),
    (),
    Operations.of(),
    Supply.of(),
    (),
    ProductionSummary(0, 0, 0, 0, 0),
)


def same_production(scenario: Scenario, before: Scenario) -> bool:
    """Whether all that supply was netted from is as it was, row for row."""
    return (
        scenario.settings == before.settings
        and scenario.resources.code == before.resources.code
        and scenario.locations.code == before.locations.code
        and all(_equal(getattr(scenario, name), getattr(before, name)) for name in TABLES)
    )


def _equal(table: Columns, other: Columns) -> bool:
    return all(np.array_equal(getattr(table, field.name), getattr(other, field.name)) for field in fields(table))


def with_production_first(scenario: Scenario, production: Production) -> Scenario:
    """The deliveries to plan, in which the added demands outrank the scenario's own."""
    priority = np.full(len(production.demands), 100 * scenario.demands.priority.max(initial=1))
    return replace(production, demands=replace(production.demands, priority=priority)).extend(scenario)


def matched(old: Iterable[Hashable], new: Iterable[Hashable]) -> Ints:
    """Old index to new index; equal keys pair off in turn. A last entry maps -1 to itself."""

    def counted(keys: Iterable[Hashable]) -> Iterable[tuple[Hashable, int]]:
        seen = Counter[Hashable]()
        for key in keys:
            seen[key] += 1
            yield key, seen[key]

    index = {key: row for row, key in enumerate(counted(new))}
    return np.array([*(index.get(key, GONE) for key in counted(old)), GONE], np.int64)


def carried_over(plan: Plan, old: Scenario, new: Scenario) -> Production:
    """The plan's production, pointing into `new`. An order, own demand or lot that is gone becomes -1."""
    production = plan.production
    if not production:
        return replace(NOTHING_YET, outcomes=(UNPLANNED,) * len(new.orders))
    operations, supply = production.operations, production.supply
    routing = matched(_steps(old), _steps(new))
    for row in operations.routing[routing[operations.routing] == GONE][:1]:
        raise Unsupported(
            worded("The plan has operations for {step}, a step that is gone. Plan anew.", step=_steps(old)[row])
        )
    in_progress = routing[production.in_progress]
    in_progress = in_progress[~np.isin(np.array(_steps(new), object)[in_progress], new.resources.code)]
    before, after = plan.delivers_for(old), replace(production, in_progress=in_progress).extend(new)
    if taken := set(new.demands.code) & set(production.demands.code):
        raise Unsupported(
            worded("The plan has a demand {code} of its own. Give the new one another code.", code=min(taken))
        )
    resource = matched(before.resources.code, after.resources.code)
    location = matched(before.locations.code, new.locations.code + before.locations.code[len(old.locations) :])
    order, demand = matched(old.orders.code, new.orders.code), matched(before.demands.code, after.demands.code)
    added = len(new.lots) + np.arange(len(production.arrivals))
    lot = np.concatenate([matched(_lot_keys(old), _lot_keys(new))[:-1], added, [GONE]])

    for table in (production.demands, production.arrivals):
        _require("location", before.locations.code, table.location, location)
        _require("resource", before.resources.code, table.resource, resource)
    outcomes = dict(zip(old.orders.code, production.outcomes, strict=True))
    sited = {"location": location, "resource": resource}
    return replace(
        production,
        in_progress=in_progress,
        demands=moved(production.demands, **sited),
        arrivals=moved(production.arrivals, **sited),
        operations=moved(operations, order=order, routing=routing, work_centre=location, demand=demand, lot=lot),
        supply=moved(supply, order=order, own_demand=demand, lot=lot, demand=demand, **sited),
        outcomes=tuple(outcomes.get(code, UNPLANNED) for code in new.orders.code),
    )


def moved(table: Table, **columns: Ints) -> Table:
    """The table with these columns renumbered."""
    return replace(table, **{name: to[getattr(table, name)] for name, to in columns.items()})


def _require(kind: str, codes: Texts, named: Ints, to: Ints) -> None:
    for row in named[to[named] == GONE][:1]:
        raise Unsupported(
            worded(
                "The plan's production names the {kind} {code}, which is gone. Plan anew.", kind=kind, code=codes[row]
            )
        )


def _steps(scenario: Scenario) -> list[str]:
    routings, codes = scenario.routings, scenario.resources.code
    return [f"{codes[product]}#{step}" for product, step in zip(routings.product, routings.step, strict=True)]


def _lot_keys(scenario: Scenario) -> Iterable[Hashable]:
    lots, codes = scenario.lots, scenario.arrival_codes
    names = ("",) * (len(lots) - len(codes)) + codes
    for name, location, resource in zip(names, lots.location.tolist(), lots.resource.tolist(), strict=True):
        yield name, scenario.locations.code[location], scenario.resources.code[resource]
