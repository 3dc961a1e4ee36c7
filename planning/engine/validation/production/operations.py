"""Rules 2 and 3, and what rule 4 asks of an operation's output."""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults
from planning.engine.validation.production.extended import PEGGING, Extended, differs, marked, rule

RULE = rule(2, "operations")


def _working_time(scenario: Scenario, calendar: Ints, at_s: Floats) -> tuple[Floats, Flags]:
    """How long each calendar has worked by its moment, and whether it works then."""
    periods, worked_s, works = scenario.periods, at_s.copy(), calendar < 0
    for number in np.unique(calendar[calendar >= 0]):
        rows, its = calendar == number, periods.calendar == number
        # An empty period long ago gives every moment a last period that has begun.
        begin_s, end_s = np.append(-1e9, periods.begin_s[its]), np.append(-1e9, periods.end_s[its])
        before_s = np.append(0, np.cumsum(end_s - begin_s))
        last = np.searchsorted(begin_s, at_s[rows] + TOLERANCE_S, side="right") - 1
        worked_s[rows] = before_s[last] + np.clip(at_s[rows], begin_s[last], end_s[last]) - begin_s[last]
        works[rows] = at_s[rows] <= end_s[last] + TOLERANCE_S
    return worked_s, works


def capable(extended: Extended) -> Faults:
    scenario, operations, table = extended.scenario, extended.operations, extended.scenario.capabilities
    rows = {key: row for row, key in enumerate(zip(table.work_centre.tolist(), table.operation, strict=True))}
    kinds = [scenario.routings.operation[row] for row in operations.routing.tolist()]
    found = np.array([rows.get(key, -1) for key in zip(operations.work_centre.tolist(), kinds, strict=True)], np.int64)
    yield from extended.open_where(RULE, found < 0, lambda row: f"needs {kinds[row]}, which is not done there")
    if ((found < 0) & ~extended.begun).any() or not len(table):
        return
    calendar = scenario.locations.calendar[operations.work_centre]
    before_s, starts_inside = _working_time(scenario, calendar, operations.start_s)
    after_s, ends_inside = _working_time(scenario, calendar, operations.end_s)
    given_s, needed_s = after_s - before_s, table.setup_s[found] + table.run_s[found] * operations.quantity
    cost = table.cost[found] * operations.quantity
    yield from extended.open_where(RULE, ~starts_inside, lambda _: "starts outside working time")
    yield from extended.open_where(RULE, ~ends_inside, lambda _: "ends outside working time")
    yield from extended.open_where(
        RULE,
        np.abs(given_s - needed_s) > TOLERANCE_S,
        lambda row: f"has {given_s[row]:.3f} s of working time, and takes {needed_s[row]:.3f} s",
    )
    yield from extended.open_where(
        "summary", differs(operations.cost, cost), lambda row: f"costs {cost[row]:g}, not {operations.cost[row]:g}"
    )


def one_at_a_time(extended: Extended) -> Faults:
    """An operation keeps its work centre while it pauses. Where any two overlap, two neighbours in time do."""
    operations = extended.operations
    turn = np.lexsort((operations.end_s, operations.start_s, operations.work_centre))
    earlier, later = turn[:-1], turn[1:]
    clash = operations.work_centre[earlier] == operations.work_centre[later]
    clash &= operations.start_s[later] < operations.end_s[earlier] - TOLERANCE_S
    busy_s = np.zeros(len(extended.scenario.locations))  # begun operations may overlap one another
    np.maximum.at(busy_s, operations.work_centre[extended.begun], operations.end_s[extended.begun])
    too_soon = operations.start_s < busy_s[operations.work_centre] - TOLERANCE_S
    yield from extended.open_where(
        RULE, marked(later[clash], len(turn)) | too_soon, lambda _: "starts while another operation is under way there"
    )


def batches(extended: Extended) -> Faults:
    operations, previous = extended.operations, extended.previous
    routing, quantity = operations.routing, operations.quantity
    in_order = np.where(
        previous < 0, extended.opens | (extended.resumes >= 0), ~extended.opens & (routing == routing[previous] + 1)
    )
    yield from extended.open_where(RULE, ~in_order, lambda _: "does not follow the step before it in its routing")
    yield from extended.operations_where(
        RULE,
        marked(extended.last, len(operations)) & ~extended.closes & (extended.past is None),
        lambda _: "is its batch's last, but not its routing's",
    )
    yield from extended.open_where(
        RULE,
        (previous >= 0) & differs(quantity, quantity[previous]),
        lambda row: f"works on {quantity[row]:g}, and the step before on {quantity[previous[row]]:g}",
    )
    yield from extended.operations_where(
        rule(1, "needs"),
        ~extended.resources.divisible[extended.product] & (np.abs(quantity - np.rint(quantity)) > TOLERANCE_QTY),
        lambda _: "makes part of a piece",
    )


def work_in_progress(extended: Extended) -> Faults:
    operations, demands, demand = extended.operations, extended.demands, extended.operations.demand
    name, later = rule(3, "work in progress"), extended.previous >= 0
    yield from extended.open_where(name, later & (demand < 0), lambda _: "has no demand that brings its batch")
    yield from extended.operations_where(PEGGING, ~later & (demand >= 0), lambda _: "has a demand for no step before")
    rows = np.flatnonzero(later & (demand >= 0))
    wrong = demands.resource[demand[rows]] != extended.output[extended.previous[rows]]
    wrong |= demands.location[demand[rows]] != operations.work_centre[rows]
    yield from extended.open_where(
        name,
        marked(rows[wrong], len(operations)),
        lambda row: f"relies on {demands.code[demand[row]]}, which does not bring its batch there",
    )
    late = demands.due_s[demand[rows]] > operations.start_s[rows] + TOLERANCE_S
    yield from extended.open_where(
        rule(4, "demands"), marked(rows[late], len(operations)), lambda _: "starts before its batch is due there"
    )


def outputs(extended: Extended) -> Faults:
    operations, lots, lot = extended.operations, extended.lots, extended.operations.lot
    name = rule(4, "arrivals")
    wrong = (lots.resource[lot] != extended.output) | (lots.location[lot] != operations.work_centre)
    wrong |= differs(lots.quantity[lot], operations.quantity)
    yield from extended.operations_where(
        name, wrong, lambda _: "has an arrival that is not what it makes, or not there"
    )
    yield from extended.operations_where(
        name,
        lots.from_s[lot] < operations.end_s - TOLERANCE_S,
        lambda row: f"ends at {operations.end_s[row]:.3f} s, and its output is there at {lots.from_s[lot[row]]:.3f} s",
    )
