"""The work in a plan that can be reported: its lines and its operations."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property
from typing import Any, NamedTuple, TypedDict

from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.models import Plan
from planning.services.ledger.goods import Goods
from planning.services.memory import keep_last_few
from planning.services.snapshots import load_scenario

LOAD, UNLOAD, MAKE, RECEIVE = "load", "unload", "make", "receive"
ABOARD = "#0"  # after a loader's code: the location of what it had aboard when the plant was planned anew


class Load(NamedTuple):
    subject: str
    location: str
    quantity: float
    collects: list[str]


class Links(TypedDict, total=False):
    """What an entry must know of its plan to be booked when that plan is gone."""

    collects: list[str]  # the loaders whose cargo a load takes over
    collected: float  # how much of it; all, if this is not given
    made: list[tuple[str, float]]  # the operations whose output a load takes: subject, quantity
    bought: list[tuple[str, float]]  # the purchases that a load or an operation takes: resource, quantity
    loads: list[Load]  # what feeds an unloading
    aboard: float  # what feeds it besides: cargo from before the plan's start
    inputs: list[tuple[str, float]]  # what an operation uses up: resource, quantity
    fulfils: list[tuple[str, str, float]]  # table, code, quantity; what is left over becomes stock
    marks: list[tuple[str, str, str]]  # table, code, and `counts.mark_of` that row when this was reported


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
    need: str  # what it is for, in words that hold in every plan: see `ReportableTasks._need`
    is_frozen: bool = False
    follows_set_down: bool = False  # its loader has put all cargo down since the line before
    visit: int = 0  # the number of its `arrive`
    x: float | None = None
    y: float | None = None
    links: Links = field(default_factory=Links)


Flow = tuple[Work | None, Work | None, str, str, float]  # from, to, demand, resource, quantity


@dataclass(frozen=True, kw_only=True)
class Seen:
    """What a run saw of the ledger. It is kept as `Run.reported`, and a replan's goes on from its parent's."""

    tasks: Sequence[int] = ()  # this and the next: the parent's rows that were reported by then
    operations: Sequence[int] = ()
    last_entry: int = 0
    baseline_entry: int | None = None  # the last that the full planning had in its data
    moved: Mapping[str, str] = field(
        default_factory=dict
    )  # the subject of a report, and that of the work it stands for
    strays: Sequence[str] = ()  # the subjects of reports that stand for no work of the plan
    carried: Sequence[str] = ()  # those of both that are about plans with another start
    relieved: Mapping[str, float] = field(default_factory=dict)  # what was taken off each demand for the strays
    unrelieved: Mapping[str, float] = field(default_factory=dict)  # and what it asked for before


class ReportableTasks:
    def __init__(self, plan: Plan) -> None:
        self.start, self.scenario, self.seen = plan.start, load_scenario(plan), Seen(**plan.run.reported)
        self._subjects = Counter[str]()
        self._added = {row.code: row for row in plan.added_demands.all()}
        self._supply = list(plan.supply.all())
        self.ends_with_set_down = set[str]()
        self.lines = self._read_lines(plan)  # by loader, in the order of work
        stored = list(plan.operations.all())
        self.operations = self._read_operations(stored)
        every = (*(line for lines in self.lines.values() for line in lines), *self.operations)
        self.by_subject = {work.subject: work for work in every}
        self.by_need = defaultdict[str, list[Work]](list)
        for work in every:
            self.by_need[work.need].append(work)
        self.rests_on = defaultdict[str, list[Work]](list)  # by subject: what must be done first, besides its own list
        self.orders = defaultdict[int, set[str]](set)  # by the number of an operation: those that its batch serves
        if self._supply:
            self._trace_supply(stored)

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
    def _goods(self) -> Callable[[str], Goods]:
        scenario = self.scenario
        rows = {code: row for row, code in enumerate(scenario.resources.code)}
        return cache(lambda code: Goods.of(scenario, rows[code]))

    def goods(self, resource: str) -> Goods:
        return self._goods(resource.partition("#")[0])

    def line(self, loader: str, task: int) -> Work | None:
        """The line with this number. The `arrive` and `dock` of a visit stand for its first."""
        return next((line for line in self.lines.get(loader, ()) if line.visit <= task <= line.number), None)

    def is_for_production(self, line: Work) -> bool:
        return line.demand in self._added

    def _need(self, demand: str) -> str:
        """An own demand's code. Those that orders add are numbered anew in each plan, so they go by what and where."""
        row = self._added.get(demand)
        return f"{row.resource} #> {row.location}" if row else demand

    def _subject(self, *facts: str | float) -> str:
        text = repr((self.start.timestamp(), *facts))
        self._subjects[text] += 1  # lines that take no time can be alike in everything
        return hashlib.blake2b(f"{text}{self._subjects[text]}".encode(), digest_size=16).hexdigest()

    def _read_lines(self, plan: Plan) -> dict[str, list[Work]]:
        names = ("loader", "number", "action", "location", "resource", "demand", "x", "y")
        tasks = list(plan.tasks.values_list(*names, "quantity", "seconds", "depart_s", "frozen", named=True))
        collected, goals = self._collected(tasks), defaultdict(list)
        for share in self._supply:
            if share.feeds is None:
                goals[share.demand].append(_goal(share.order, share.own_demand, share.quantity))
        lines, aboard = defaultdict(list), defaultdict[tuple[str, str], list[Load]](list)
        for row, task in enumerate(tasks):
            if task.action == "arrive":
                arrive = task
            elif task.action == "set_down":
                aboard[task.loader, task.demand].clear()
                self.ends_with_set_down.add(task.loader)
            if task.action not in (LOAD, UNLOAD):
                continue
            subject = self._subject(task.loader, task.action, task.demand, task.location, round(task.seconds, 3))
            quantity, held = abs(task.quantity), aboard[task.loader, task.demand]
            if task.action == UNLOAD:
                fulfils = goals[task.demand] if task.demand in self._added else [("demands", task.demand, quantity)]
                links = Links(loads=_take(held, quantity), fulfils=fulfils)
                if (unfed := quantity - sum(load.quantity for load in links["loads"])) > TOLERANCE_QTY:
                    links["aboard"] = unfed
            else:
                links = collected.get(row, Links())
                held.append(Load(subject, task.location, quantity, links.get("collects", [])))
            work = Work(
                **{name: getattr(task, name) for name in names},
                row=row,
                subject=subject,
                need=self._need(task.demand),
                quantity=quantity,
                visit=arrive.number,
                start_s=arrive.depart_s,
                end_s=task.seconds,
                is_frozen=task.frozen,
                follows_set_down=task.loader in self.ends_with_set_down,
                links=links,
            )
            self.ends_with_set_down.discard(task.loader)
            lines[task.loader].append(work)
        return dict(lines)

    def _collected(self, tasks: list[Any]) -> dict[int, Links]:
        """By row, the loads that take over another's cargo: the first that come after it was set down."""
        loads = [(row, task) for row, task in enumerate(tasks) if task.action == LOAD]
        places = self.cargo_places
        found = {row: Links(collects=[places[task.location]]) for row, task in loads if task.location in places}
        for down in sorted((task for task in tasks if task.action == "set_down"), key=lambda task: task.seconds):
            left = -down.quantity
            there = [pair for pair in loads if (pair[1].location, pair[1].resource) == (down.location, down.resource)]
            for row, task in sorted(there, key=lambda pair: (pair[1].demand != down.demand, pair[1].seconds)):
                share = min(left, task.quantity - found.get(row, {}).get("collected", 0.0))
                if share > TOLERANCE_QTY and task.seconds >= down.seconds:
                    links = found.setdefault(row, Links(collects=[]))
                    links["collects"] = list(dict.fromkeys([*links["collects"], down.loader]))
                    links["collected"], left = links.get("collected", 0.0) + share, left - share
        return found

    def _read_operations(self, stored: list[Any]) -> list[Work]:
        inputs, goals, works = defaultdict(list), defaultdict(list), []
        for share in self._supply:
            if share.feeds is not None:
                inputs[share.feeds].append((share.resource, share.quantity))
            else:
                goals[share.lot, share.location].append(_goal(share.order, share.own_demand, share.quantity))
        routings, codes = self.scenario.routings, self.scenario.resources.code
        last_step = {codes[product]: step for product, step in zip(routings.product, routings.step, strict=True)}
        for row, one in enumerate(stored):
            before = self._added[one.demand].resource if one.demand in self._added else None
            batch = [(before, one.quantity)] if before and before not in dict(inputs[one.number]) else []
            output = f"{one.product}#{one.step}" if one.step < last_step[one.product] else one.product
            work = Work(
                row=row,
                number=one.number,
                subject=self._subject(one.work_centre, one.product, one.step, round(one.start_s, 3)),
                action=MAKE,
                location=one.work_centre,
                resource=output,
                need=f"{one.product} #{one.step}",
                quantity=one.quantity,
                start_s=one.start_s,
                end_s=one.end_s,
                links=Links(inputs=batch + inputs[one.number], fulfils=goals[one.lot, one.work_centre]),
            )
            works.append(work)
        return works

    def _trace_supply(self, stored: list[Any]) -> None:
        """Link each operation and each load to what it takes: an operation's output, a purchase, or a delivery."""
        works, lines = self.operations, defaultdict[tuple[str, str], list[Work]](list)
        for line in sorted((line for own in self.lines.values() for line in own), key=lambda line: line.end_s):
            lines[line.action, line.demand].append(line)
        maker = {one.lot: work for one, work in zip(stored, works, strict=True) if one.lot}
        served = defaultdict(set)
        flows: list[Flow] = []
        for share in self._supply:
            served[share.batch].add(share.order)
            consumer = works[share.feeds - 1] if share.feeds else None
            if share.method == "buy" or share.lot in maker:
                flows.append((maker.get(share.lot), consumer, share.demand, share.resource, share.quantity))
            if consumer:
                self.rests_on[consumer.subject] += lines[UNLOAD, share.demand]
        before: dict[int, Work] = {}
        for one, work in sorted(zip(stored, works, strict=True), key=lambda pair: pair[0].step):
            self.orders[work.number] = served[one.batch] | {one.order}
            if earlier := before.get(one.batch):
                flows.append((earlier, work, one.demand, earlier.resource, one.quantity))
                self.rests_on[work.subject] += lines[UNLOAD, one.demand]
            before[one.batch] = work
        buying, codes, places = self.scenario.purchasing, self.scenario.resources.code, self.scenario.locations.code
        receiving = {codes[kind]: places[at] for kind, at in zip(buying.resource, buying.receiving, strict=True)}
        flows += list(self._flows_of_leftovers(flows, lines))
        traced = defaultdict[str, float](float)
        for source, consumer, demand, resource, quantity in sorted(flows, key=lambda f: -f[0].end_s if f[0] else 0):
            place = source.location if source else receiving.get(resource)
            if source and consumer:
                self.rests_on[consumer.subject].append(source)
            elif consumer and consumer.location == place:
                consumer.links.setdefault("bought", []).append((resource, quantity))
            for load in reversed(lines[LOAD, demand]):  # stock that lies at the same place goes first
                part = min(quantity, load.quantity - traced[load.subject])
                if (
                    load.location != place
                    or part <= TOLERANCE_QTY
                    or (source and source.end_s > load.end_s + TOLERANCE_S)
                ):
                    continue
                traced[load.subject], quantity = traced[load.subject] + part, quantity - part
                if source:
                    load.links.setdefault("made", []).append((source.subject, part))
                    self.rests_on[load.subject].append(source)
                else:
                    load.links.setdefault("bought", []).append((resource, part))

    def _flows_of_leftovers(self, flows: list[Flow], lines: Mapping[tuple[str, str], list[Work]]) -> Iterator[Flow]:
        """A replan keeps a haul whose batch it has dropped. No supply row says that it takes what is made or bought."""
        carried = {share.demand for share in self._supply} | {flow[2] for flow in flows}
        unclaimed, unused = {work.subject: work.quantity for work in self.operations}, defaultdict[str, float](float)
        for source, _consumer, demand, resource, quantity in flows:
            if demand and source:
                unclaimed[source.subject] -= quantity
            elif not (demand or source):
                unused[resource] += quantity
        for demand in sorted(self._added.keys() - carried):
            for load in lines.get((LOAD, demand), ()):
                left = load.quantity
                for made in (one for one in self.operations if one.resource == load.resource):
                    if made.location == load.location and (share := min(left, unclaimed[made.subject])) > 0:
                        unclaimed[made.subject], left = unclaimed[made.subject] - share, left - share
                        yield made, None, demand, load.resource, share
                if (share := min(left, unused[load.resource])) > 0:
                    unused[load.resource] -= share
                    yield None, None, demand, load.resource, share


def reportable_tasks(plan: Plan) -> ReportableTasks:
    """The last few are kept in memory."""
    return _read(plan.pk, plan.created_at)


@keep_last_few
def _read(plan_id: int, created_at: datetime) -> ReportableTasks:
    return ReportableTasks(Plan.objects.select_related("run").get(pk=plan_id, created_at=created_at))


def _goal(order: str, own_demand: str, quantity: float) -> tuple[str, str, float]:
    return ("orders", order, quantity) if order else ("demands", own_demand, quantity)


def _take(held: list[Load], quantity: float) -> list[Load]:
    """Take from the loads that came first."""
    taken = []
    while held and quantity > TOLERANCE_QTY:
        load = held.pop(0)
        taken.append(load._replace(quantity=min(load.quantity, quantity)))
        if load.quantity - quantity > TOLERANCE_QTY:
            held.insert(0, load._replace(quantity=load.quantity - quantity))
        quantity -= load.quantity
    return taken
