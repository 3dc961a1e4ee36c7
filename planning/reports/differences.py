"""What sets two plans of a plant apart. Their rows are matched by code, so their data need not be the same."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import Sum

from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.models import Outcome, Plan

LINES = ("load", "unload", "set_down")


class Line(NamedTuple):
    action: str
    location: str
    resource: str
    quantity: float  # with its sign
    demand: str
    seconds: float

    @property
    def work(self) -> tuple[str, str, str, float]:
        """What a driver does. The demand is left out: those that orders add are numbered anew in every plan."""
        return self.action, self.location, self.resource, round(self.quantity, 6)


@dataclass(frozen=True)
class LoaderChange:
    """With nothing gained or lost, the loader does the same work in another order."""

    loader: str
    gained: list[Line]
    lost: list[Line]


@dataclass(frozen=True)
class DemandChange:
    demand: str
    location: str
    resource: str
    quantity: float  # that is not on time; of a demand that becomes punctual, that was not
    due: datetime
    reason: str
    is_new: bool = False


@dataclass(frozen=True)
class OrderChange:
    order: str
    due: datetime
    was_done: datetime | None  # None: never, or the order is new
    done: datetime | None
    reason: str
    is_new: bool


@dataclass(frozen=True)
class Differences:
    """What `plan` does otherwise than `against`."""

    plan: Plan
    against: Plan
    working_loaders: int  # that have work in `against` which is still to do
    kept_lists: int  # those of them whose work and its order stay, if not its times
    loaders: list[LoaderChange]
    become_late: list[DemandChange]
    become_on_time: list[DemandChange]
    orders_hurt: list[OrderChange]
    orders_helped: list[OrderChange]

    @property
    def tonne_km(self) -> float:
        return self.plan.tonne_km - self.against.tonne_km

    @property
    def kept_share(self) -> float | None:
        return self.kept_lists / self.working_loaders if self.working_loaders else None


def differences(plan: Plan, against: Plan) -> Differences:
    before, after = _lists(against), _lists(plan)
    from_s = plan.run.at_s if plan.parent_id == against.pk else None
    if from_s is not None:
        for loader in before.keys() & after.keys():
            shared = _shared_past(before[loader], after[loader], from_s)
            before[loader], after[loader] = before[loader][shared:], after[loader][shared:]
    for lists in (before, after):  # a blocked line stays in its plan, and handles nothing
        lists.update({loader: [line for line in lines if line.quantity] for loader, lines in lists.items()})
    working = {loader for loader, lines in before.items() if lines}
    changes = [
        LoaderChange(loader, _beyond(after[loader], before[loader]), _beyond(before[loader], after[loader]))
        for loader in sorted(before.keys() | after.keys())
        if [line.work for line in before[loader]] != [line.work for line in after[loader]]
    ]
    kept = len(working - {change.loader for change in changes})
    return Differences(plan, against, len(working), kept, changes, *_demands(plan, against), *_orders(plan, against))


def _lists(plan: Plan) -> defaultdict[str, list[Line]]:
    """Lines of one visit that do the same for the same demand count as one."""
    lists, visit = defaultdict[str, list[Line]](list), dict[tuple[str, str], int]()
    rows = plan.tasks.filter(action__in=(*LINES, "arrive", "halt")).values_list("loader", *Line._fields)
    for loader, action, location, resource, quantity, demand, seconds in rows:
        lines = lists[loader]
        if action not in LINES:
            visit = {}
        elif (at := visit.setdefault((action, demand), len(lines))) < len(lines):
            lines[at] = lines[at]._replace(quantity=lines[at].quantity + (quantity or 0.0), seconds=seconds)
        else:
            lines.append(Line(action, location, resource, quantity or 0.0, demand, seconds))
    return lists


def _shared_past(before: list[Line], after: list[Line], from_s: float) -> int:
    """How many lines a replan has taken over as done. It gives them the quantities that were reported."""
    count = 0
    for was, stays in zip(before, after, strict=False):
        if was.seconds > from_s or was._replace(quantity=0) != stays._replace(quantity=0):
            break
        count += 1
    return count


def _beyond(lines: list[Line], others: list[Line]) -> list[Line]:
    spare, extra = Counter(line.work for line in others), []
    for line in lines:
        spare[line.work] -= 1
        if spare[line.work] < 0:
            extra.append(line)
    return extra


def _demands(plan: Plan, against: Plan) -> tuple[list[DemandChange], list[DemandChange]]:
    """Those that orders add are left to the orders' outcomes."""
    before, after = _unmet(against), _unmet(plan)
    had, has = _brought(against), _brought(plan)
    late = [
        DemandChange(**{**vars(row), "is_new": code not in before and code not in had})
        for code, row in after.items()
        if code not in before or row.quantity > before[code].quantity + TOLERANCE_QTY
    ]
    # A demand that was cancelled or deleted leaves the error log too, but gets less than it did or nothing.
    on_time = [
        row
        for code, row in before.items()
        if code not in after and has[code] >= max(had[code], row.quantity) - TOLERANCE_QTY
    ]
    return late, on_time


def _unmet(plan: Plan) -> dict[str, DemandChange]:
    rows: dict[str, DemandChange] = {}
    for row in plan.unmet.exclude(demand__in=plan.added_demands.values("code")).defer("detail"):
        quantity = row.quantity + (rows[row.demand].quantity if row.demand in rows else 0)
        due = plan.clock.moment(row.due_s)
        rows[row.demand] = DemandChange(row.demand, row.location, row.resource, quantity, due, row.reason)
    return rows


def _brought(plan: Plan) -> defaultdict[str, float]:
    brought = defaultdict[str, float](float)
    for rows in (plan.tasks.filter(action="unload"), plan.on_site.all()):
        for demand, quantity in rows.values_list("demand").annotate(total=Sum("quantity", default=0.0)).order_by():
            brought[demand] += abs(quantity)
    return brought


def _orders(plan: Plan, against: Plan) -> tuple[list[OrderChange], list[OrderChange]]:
    hurt, helped = [], []
    for row, old in _outcomes(plan, against):
        was_done, done = _done(against, old) if old else None, _done(plan, row)
        change = OrderChange(row.order, plan.clock.moment(row.due_s), was_done, done, row.reason, old is None)
        was_late_s, late_s = _lateness_s(old) if old else 0.0, _lateness_s(row)
        if late_s > was_late_s + TOLERANCE_S:
            hurt.append(change)
        elif late_s < was_late_s - TOLERANCE_S and done:
            helped.append(change)
    return hurt, helped


def _outcomes(plan: Plan, against: Plan) -> Iterator[tuple[Outcome, Outcome | None]]:
    before = {row.order: row for row in against.outcomes.defer("detail")}
    return ((row, before.get(row.order)) for row in plan.outcomes.defer("detail"))


def _done(plan: Plan, outcome: Outcome) -> datetime | None:
    return None if outcome.done_s is None else plan.clock.moment(outcome.done_s)


def _lateness_s(outcome: Outcome) -> float:
    if not outcome.reason:
        return 0.0
    return float("inf") if outcome.done_s is None else outcome.done_s - outcome.due_s
