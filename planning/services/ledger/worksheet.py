"""The work in a plan that can be reported: its lines and its operations."""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple, TypedDict

from planning.engine.plan import CRUMB
from planning.models import Plan
from planning.services.memory import keep_last_few
from planning.services.snapshots import load_scenario

LOAD, UNLOAD, MAKE = "load", "unload", "make"
ABOARD = "#0"  # after a loader's code: the location of what it had aboard when the plant was planned anew


class Load(NamedTuple):
    subject: str
    location: str
    quantity: float
    collects: list[str]


class Links(TypedDict, total=False):
    """What an entry must know of its plan to be booked when that plan is gone."""

    collects: list[str]  # the loaders whose cargo a load takes over
    loads: list[Load]  # what feeds an unloading
    inputs: list[tuple[str, float]]  # what an operation uses up: resource, quantity
    fulfils: list[tuple[str, str, float]]  # table, code, quantity; what is left over becomes stock


@dataclass(frozen=True, slots=True, kw_only=True)
class Work:
    """A line, or an operation."""

    row: int  # in the engine's table
    number: int
    subject: str
    action: str
    location: str
    resource: str
    quantity: float  # never negative
    start_s: float  # of a line: when its loader sets out for the visit
    end_s: float
    loader: str = ""
    demand: str = ""
    visit: int = 0  # the number of its `arrive`
    x: float | None = None
    y: float | None = None
    links: Links = field(default_factory=Links)


class Goods(NamedTuple):
    name: str
    unit: str
    weight_kg: float
    divisible: bool


class Worksheet:
    def __init__(self, plan: Plan) -> None:
        self.start, self.scenario = plan.start, load_scenario(plan)
        self._seen = Counter[str]()
        self._added = {row.code: row for row in plan.added_demands.all()}
        self._supply = list(plan.supply.all())
        self.lines = self._read_lines(plan)  # by loader, in the order of work
        self.operations = self._read_operations(plan)
        every = (*(line for lines in self.lines.values() for line in lines), *self.operations)
        self.by_subject = {work.subject: work for work in every}

    @cached_property
    def place_names(self) -> dict[str, str]:
        return dict(zip(self.scenario.locations.code, self.scenario.locations.name, strict=True))

    @cached_property
    def loader_names(self) -> dict[str, str]:
        return dict(zip(self.scenario.loaders.code, self.scenario.loaders.name, strict=True))

    @cached_property
    def cargo_places(self) -> dict[str, str]:
        """The loader of each location that stands for what it had aboard."""
        return {code + ABOARD: code for code in self.loader_names}

    @cached_property
    def due_s(self) -> dict[str, float]:
        own = dict(zip(self.scenario.demands.code, self.scenario.demands.due_s.tolist(), strict=True))
        return own | {code: row.due_s for code, row in self._added.items()}

    @cached_property
    def _goods(self) -> dict[str, Goods]:
        kinds = self.scenario.resources
        rows = zip(kinds.name, kinds.unit, kinds.weight_kg.tolist(), kinds.divisible.tolist(), strict=True)
        return dict(zip(kinds.code, map(Goods._make, rows), strict=True))

    def goods(self, resource: str) -> Goods:
        return self._goods[resource.partition("#")[0]]

    def line(self, loader: str, task: int) -> Work | None:
        """The line with this number. The `arrive` and `dock` of a visit stand for its first."""
        return next((line for line in self.lines.get(loader, ()) if line.visit <= task <= line.number), None)

    def _subject(self, *facts: str | float) -> str:
        text = repr((self.start.timestamp(), *facts))
        self._seen[text] += 1  # lines that take no time can be alike in everything
        return hashlib.blake2b(f"{text}{self._seen[text]}".encode(), digest_size=16).hexdigest()

    def _read_lines(self, plan: Plan) -> dict[str, list[Work]]:
        names = ("loader", "number", "action", "location", "resource", "demand", "quantity", "seconds", "depart_s")
        tasks = list(plan.tasks.values_list(*names, "x", "y", named=True))
        set_down, goals = defaultdict(list), defaultdict(list)
        for task in tasks:
            if task.action == "set_down":
                set_down[task.location, task.resource].append(task.loader)
        for share in self._supply:
            if share.feeds is None:
                goals[share.demand].append(_goal(share.order, share.own_demand, share.quantity))
        lines, aboard = defaultdict(list), defaultdict[tuple[str, str], list[Load]](list)
        for row, task in enumerate(tasks):
            if task.action == "arrive":
                arrive = task
            if task.action not in (LOAD, UNLOAD):
                continue
            subject = self._subject(task.loader, task.action, task.demand, task.location, round(task.seconds, 3))
            quantity, held, links = abs(task.quantity), aboard[task.loader, task.demand], Links()
            if task.action == UNLOAD:
                fulfils = goals[task.demand] if task.demand in self._added else [("demands", task.demand, quantity)]
                links = Links(loads=_take(held, quantity), fulfils=fulfils)
            else:
                if task.location in self.cargo_places:
                    links["collects"] = [self.cargo_places[task.location]]
                elif (task.location, task.resource) in set_down:
                    links["collects"] = set_down[task.location, task.resource]
                held.append(Load(subject, task.location, quantity, links.get("collects", [])))
            facts = {name: getattr(task, name) for name in (*names[:6], "x", "y")}
            times = {"start_s": arrive.depart_s, "end_s": task.seconds}
            work = Work(row=row, subject=subject, quantity=quantity, visit=arrive.number, links=links, **times, **facts)
            lines[task.loader].append(work)
        return dict(lines)

    def _read_operations(self, plan: Plan) -> list[Work]:
        inputs, goals, works = defaultdict(list), defaultdict(list), []
        for share in self._supply:
            if share.feeds is not None:
                inputs[share.feeds].append((share.resource, share.quantity))
            else:
                goals[share.lot, share.location].append(_goal(share.order, share.own_demand, share.quantity))
        routings, codes = self.scenario.routings, self.scenario.resources.code
        last_step = {codes[product]: step for product, step in zip(routings.product, routings.step, strict=True)}
        for row, one in enumerate(plan.operations.all()):
            before = self._added[one.demand].resource if one.demand in self._added else None
            batch = [(before, one.quantity)] if before and before not in dict(inputs[one.number]) else []
            work = Work(
                row=row,
                number=one.number,
                subject=self._subject(one.work_centre, one.product, one.step, round(one.start_s, 3)),
                action=MAKE,
                location=one.work_centre,
                resource=f"{one.product}#{one.step}" if one.step < last_step[one.product] else one.product,
                quantity=one.quantity,
                start_s=one.start_s,
                end_s=one.end_s,
                links=Links(inputs=batch + inputs[one.number], fulfils=goals[one.lot, one.work_centre]),
            )
            works.append(work)
        return works


def worksheet(plan: Plan) -> Worksheet:
    """The last few are kept in memory."""
    return _worksheet(plan.pk, plan.created_at)


@keep_last_few
def _worksheet(plan_id: int, created_at: datetime) -> Worksheet:
    return Worksheet(Plan.objects.get(pk=plan_id, created_at=created_at))


def _goal(order: str, own_demand: str, quantity: float) -> tuple[str, str, float]:
    return ("orders", order, quantity) if order else ("demands", own_demand, quantity)


def _take(held: list[Load], quantity: float) -> list[Load]:
    """Take from the loads that came first."""
    taken = []
    while held and quantity > CRUMB:
        load = held.pop(0)
        taken.append(load._replace(quantity=min(load.quantity, quantity)))
        if load.quantity - quantity > CRUMB:
            held.insert(0, load._replace(quantity=load.quantity - quantity))
        quantity -= load.quantity
    return taken
