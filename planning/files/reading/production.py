"""The files that a plan with orders adds."""

from dataclasses import replace

import numpy as np

from planning.engine.plan import Operations, OrderReason, Outcome, Production, ProductionSummary, Supply
from planning.engine.scenario import Demands, Ints, Lots, Scenario, Texts
from planning.files.reading.deliveries import as_said
from planning.files.reading.folder import Sheet
from planning.files.reading.lots import LotFinder
from planning.files.reading.tables import METHODS
from plant.tables.words import phrase

NAMES = ("orders", "demands", "arrivals", "operations", "supply")
Sheets = dict[str, Sheet]


def read_additions(sheets: Sheets, scenario: Scenario, summary: ProductionSummary) -> Production:
    """The production without its operations and supply, which may point into what the past adds."""
    demands, arrivals, orders = sheets["demands"], sheets["arrivals"], sheets["orders"]
    named = {
        code for name in ("demands", "arrivals", "adjustments") if name in sheets for code in sheets[name]["resource"]
    }
    named.difference_update(scenario.resources.code)  # which has the work in progress that is in stock
    in_progress = {code: row for row, code in enumerate(_step_codes(scenario)) if code in named}
    resources = scenario.resources.code + tuple(in_progress)
    demands.refuse_repeats("code", scenario.demands.code)
    arrivals.refuse_repeats("code")
    orders.refuse_repeats("order")

    def goods(sheet: Sheet) -> tuple[Ints, Ints, np.ndarray]:
        location = sheet.indexes("location", scenario.locations.code, "location")
        return location, sheet.indexes("resource", resources, "resource"), sheet.floats("quantity")

    rows = zip(orders["done_s"], orders["cost"], orders["reason"], orders["detail"], strict=True)
    outcomes = [Outcome(done_s, cost, why and OrderReason(why), as_said(text)) for done_s, cost, why, text in rows]
    times = demands.seconds("earliest"), demands.seconds("due")
    wanted = Demands(tuple(demands["code"]), *goods(demands), *times, demands.floats("priority"))
    return Production(
        in_progress=np.array(list(in_progress.values()), np.int64),
        demands=_with_cancelled(wanted, sheets, scenario, resources) if "adjustments" in sheets else wanted,
        arrivals=Lots(*goods(arrivals), arrivals.seconds("time"), arrivals.seconds("collect_by")),
        arrival_codes=tuple(arrivals["code"]),
        operations=Operations.of(),
        supply=Supply.of(),
        outcomes=tuple(outcomes[row] for row in np.argsort(orders.indexes("order", scenario.orders.code, "order"))),
        summary=summary,
    )


def _with_cancelled(wanted: Demands, sheets: Sheets, scenario: Scenario, resources: Texts) -> Demands:
    """The added demands as they first were. `demands.csv` lacks what a replan has called off."""
    sheet, spots = sheets["adjustments"], tuple(sheets["spots"]["code"])
    index, quantity = {code: row for row, code in enumerate(wanted.code)}, wanted.quantity.copy()
    for code, cancelled in zip(sheet["demand"], sheet["quantity"], strict=True):
        if code in index:
            quantity[index[code]] += cancelled
    row = sheet.numbered("row")
    left_out = Demands(
        tuple(sheet["demand"]),
        sheet.indexes("location", scenario.locations.code + spots, "location"),
        sheet.indexes("resource", resources, "resource"),
        *(sheet.floats(name, 0.0) for name in ("quantity", "ready_s", "due_s", "priority")),
    ).take(np.flatnonzero(row >= 0))
    row = row[row >= 0]
    others = np.setdiff1d(np.arange(len(wanted) + len(row)), row)[: len(wanted)]
    return replace(wanted, quantity=quantity).followed_by(left_out).take(np.argsort(np.append(others, row)))


def with_work(production: Production, sheets: Sheets, scenario: Scenario, finder: LotFinder) -> Production:
    """`scenario` is the planned one. The finder's is the one that the plan delivers for."""
    operations = _operations(sheets["operations"], production, scenario, finder.scenario)
    return replace(production, operations=operations, supply=_supply(sheets["supply"], operations, scenario, finder))


def _step_codes(scenario: Scenario) -> tuple[str, ...]:
    steps = zip(scenario.routings.product.tolist(), scenario.routings.step.tolist(), strict=True)
    return tuple(f"{scenario.resources.code[product]}#{step}" for product, step in steps)


def _operations(sheet: Sheet, production: Production, scenario: Scenario, whole: Scenario) -> Operations:
    sheet.sort(np.argsort(sheet.numbered("number"), kind="stable"))
    gap = np.diff(sheet.numbered("number"), prepend=-1) != 1
    sheet.refuse(
        "number", gap, phrase("Operations count 1, 2, 3. A row before this one is missing, or is there twice.")
    )
    row_of = {code: row for row, code in enumerate(_step_codes(scenario))}
    steps = zip(sheet["product"], sheet["step"], strict=True)
    routing = np.array([row_of.get(f"{product}#{step}", -1) for product, step in steps], np.int64)
    sheet.refuse("step", routing < 0, phrase("The scenario's routing of this product has no such step. Put it back."))
    sheet.refuse(
        "batch", sheet.numbered("batch") >= len(sheet), phrase("There cannot be more batches than operations.")
    )
    lot_of = {code: lot for lot, code in enumerate(production.arrival_codes, len(scenario.lots))}
    lot = np.array([lot_of.get(code, -1) for code in sheet["arrival"]], np.int64)
    sheet.refuse("arrival", lot < 0, phrase("The plan's arrivals.csv has no such code."))
    return Operations(
        batch=sheet.numbered("batch"),
        order=sheet.indexes("order", scenario.orders.code, "order"),
        routing=routing,
        work_centre=sheet.indexes("work_centre", scenario.locations.code, "work centre"),
        **{name: sheet.floats(name) for name in ("quantity", "start_s", "end_s", "cost")},
        demand=sheet.indexes("demand", whole.demands.code, "demand"),
        lot=lot,
    )


def _supply(sheet: Sheet, operations: Operations, scenario: Scenario, finder: LotFinder) -> Supply:
    whole, batch, feeds = finder.scenario, sheet.numbered("batch"), sheet.numbered("feeds")
    sheet.refuse("batch", (batch >= 0) & ~np.isin(batch, operations.batch), "operations.csv has no such batch.")
    sheet.refuse("feeds", feeds >= len(operations), "operations.csv has no such number.")
    return Supply(
        order=sheet.indexes("order", scenario.orders.code, "order"),
        own_demand=sheet.indexes("own_demand", scenario.demands.code, "demand"),
        resource=sheet.indexes("resource", whole.resources.code, "resource"),
        method=sheet.indexes("method", METHODS, "method"),
        location=sheet.indexes("location", whole.locations.code, "location"),
        **{name: sheet.floats(name) for name in ("quantity", "needed_s", "order_by_s")},
        lot=finder.find(sheet, "source", np.flatnonzero([code is not None for code in sheet["source"]])),
        batch=batch,
        feeds=feeds,
        demand=sheet.indexes("demand", whole.demands.code, "demand"),
    )
