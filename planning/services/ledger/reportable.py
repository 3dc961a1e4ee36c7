"""The work in a plan that can be reported: its lines and its operations."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import datetime
from functools import cache, cached_property
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.files.scenario import ABOARD
from planning.models import Plan
from planning.services.ledger.goods import Goods
from planning.services.ledger.tracing import SupplyTrace
from planning.services.ledger.work import LOAD, MAKE, UNLOAD, Links, Load, Seen, Work
from planning.services.memory import keep_last_few
from planning.services.snapshots import load_scenario


class ReportableTasks:
    def __init__(self, plan: Plan) -> None:
        self.start, self.scenario, self.seen = plan.start, load_scenario(plan), Seen(**plan.run.reported)
        self._subjects = Counter[str]()
        self._added = {row.code: row for row in plan.added_demands.all()}
        self._supply = list(plan.supply.all())
        self._cargo_taken = defaultdict[tuple[str, str], float](float)  # by the loader that had it, and resource
        self.ends_with_set_down = set[str]()
        self.lines = self._read_lines(plan)  # by loader, in the order of work
        stored = list(plan.operations.all())
        self.operations = self._read_operations(stored)
        every = (*(line for lines in self.lines.values() for line in lines), *self.operations)
        self.by_subject = {work.subject: work for work in every}
        self.by_need = defaultdict[str, list[Work]](list)
        for work in every:
            self.by_need[work.need].append(work)
        trace = SupplyTrace(self.scenario, self._supply, stored, every, self._added.keys())
        self.rests_on, self.orders = trace.rests_on, trace.orders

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
    def unplanned_cargo(self) -> dict[str, dict[str, float]]:
        """By loader and resource: what it had aboard at the start, and no task takes."""
        lots, places, kinds = self.scenario.lots, self.scenario.locations.code, self.scenario.resources.code
        left = defaultdict[str, dict[str, float]](dict)
        for place, kind, quantity in zip(
            lots.location.tolist(), lots.resource.tolist(), lots.quantity.tolist(), strict=True
        ):
            if loader := self.cargo_places.get(places[place]):
                taken = self._cargo_taken[loader, kinds[kind]]
                left[loader][kinds[kind]] = left[loader].get(kinds[kind], -taken) + quantity
        return {loader: own for loader, own in left.items() if max(own.values()) > TOLERANCE_QTY}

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
            if task.action == "start":
                start = task
            elif task.action == "arrive":
                arrive = task
            elif task.action == "set_down":
                aboard[task.loader, task.demand].clear()
                self.ends_with_set_down.add(task.loader)
            if task.action not in (LOAD, UNLOAD):
                continue
            if task.action == LOAD and (owner := self.cargo_places.get(task.location)):
                self._cargo_taken[owner, task.resource] += task.quantity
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
                is_aboard=self._is_aboard(task, start.seconds),
                follows_set_down=task.loader in self.ends_with_set_down,
                links=links,
            )
            self.ends_with_set_down.discard(task.loader)
            lines[task.loader].append(work)
        return dict(lines)

    def _is_aboard(self, task: Any, start_s: float) -> bool:
        """Plans of the first release, which kept no baseline entry, had a driver load such cargo."""
        is_own = task.action == LOAD and self.cargo_places.get(task.location) == task.loader
        return is_own and task.frozen and task.seconds == start_s and self.seen.baseline_entry is not None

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
                is_later = task.number > down.number if task.loader == down.loader else task.seconds >= down.seconds
                if share > TOLERANCE_QTY and is_later:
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
