"""A stored plan joined with the scenario that it was made for, as the lists that the API shows."""

from datetime import datetime
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.api.reading.listing import Listing, goods, or_null, sums, texts
from planning.api.reading.pegging import Groups
from planning.api.reading.production_reader import ProductionReader, numbers
from planning.engine.plan import Action
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import DIMENSIONS, Floats, Ints, Scenario
from planning.files.delivery_rows import task_containers, task_numbers
from planning.models import Plan
from planning.services import load_plan
from planning.services.memory import keep_last_few


def read_plan(plan: Plan) -> "PlanReader":
    """Plans never change, so the last few stay in memory. A page asks for several lists at once; one reads for all."""
    return _reader(plan, plan.created_at)


@keep_last_few
def _reader(plan: Plan, created_at: datetime) -> "PlanReader":  # the time tells apart plans of a restored database
    return PlanReader(plan)


def location_kinds(scenario: Scenario) -> NDArray[np.object_]:
    return np.where(scenario.locations.is_warehouse, "warehouse", "work_centre").astype(object)


class PlanReader:
    def __init__(self, plan: Plan) -> None:
        self.planned, self.result = load_plan(plan)
        self.scenario = self.result.delivers_for(self.planned)
        self.production = ProductionReader(self.planned, self.scenario, self.result)
        tasks = self.result.tasks
        self._arrivals = np.flatnonzero(tasks.action == Action.ARRIVE)
        self._numbers = task_numbers(tasks)
        is_line = np.isin(tasks.action, (Action.LOAD, Action.UNLOAD))
        self._exits = np.flatnonzero(is_line & ~np.roll(is_line, -1))

    def task(self, loader: str, number: int) -> dict[str, Any]:
        """What a stored task does not hold, or not in every plan."""
        tasks, row = self.result.tasks, self._first_rows[loader] + number - 1
        figures = {"enter_s": tasks.enter_s[row], "begin_s": tasks.begin_s[row], "leg_m": tasks.leg_m[row]}
        return {
            **{name: None if isnan(figure) else round(float(figure), 3) for name, figure in figures.items()},
            **{f"load_{name}": size for name, size in zip(DIMENSIONS, tasks.load[row].round(6).tolist(), strict=True)},
            **self._packing(row),
        }

    def _packing(self, row: int) -> dict[str, Any]:
        if isnan(count := self._containers[row]):
            return {"containers": None, "container": "", "container_name": ""}
        resource = self.scenario.demands.resource[self.result.tasks.demand[row]]
        names = {name: self.resources.columns[name][resource] for name in ("container", "container_name")}
        return {"containers": int(count), **names}

    @cached_property
    def visits(self) -> Listing:
        tasks, locations, loaders = self.result.tasks, self.scenario.locations, self.scenario.loaders
        rows = self._arrivals
        loader, location, arrive_s = tasks.loader[rows], tasks.location[rows], tasks.seconds[rows]
        queue_s = tasks.queue_s[rows + 1]
        queue_s = np.where(queue_s > TOLERANCE_S, queue_s, 0).round(3)
        return Listing(
            loader=texts(loaders.code)[loader],
            task=self._numbers[rows],
            location=texts(locations.code)[location],
            arrive_s=arrive_s,
            enter_s=(arrive_s + queue_s).round(3),
            leave_s=tasks.seconds[self._exits],
            queue_s=queue_s,
            queued=queue_s > 0,
            lines=np.column_stack([rows + 2, self._exits + 1]),
        ).ordered("arrive_s")

    def lines(self, first: int, end: int) -> list[dict[str, Any]]:
        """The loadings and unloadings in a visit's `lines`, which is a range of task rows."""
        tasks, demands, resources = self.result.tasks, self.scenario.demands, self.scenario.resources
        return [
            {
                "action": Action(tasks.action[row]).name.lower(),
                "demand": demands.code[demand],
                "resource": resources.code[demands.resource[demand]],
                "unit": resources.unit[demands.resource[demand]],
                "quantity": tasks.quantity[row],
                **self._packing(row),
            }
            for row, demand in enumerate(tasks.demand[first:end], first)
        ]

    @cached_property
    def loaders(self) -> Listing:
        tasks, loaders = self.result.tasks, self.scenario.loaders
        visiting = tasks.loader[self._arrivals]
        visits = np.bincount(visiting, minlength=len(loaders))
        first_s, last_s = np.full(len(loaders), np.inf), np.full(len(loaders), -np.inf)
        np.fmin.at(first_s, tasks.loader, tasks.depart_s)
        np.maximum.at(last_s, tasks.loader, tasks.seconds)
        same = ("x", "y", "speed_m_s", "capacity_kg", "tare_kg", "from_s", "returns")
        return Listing(
            code=texts(loaders.code),
            name=texts(loaders.name),
            **{name: getattr(loaders, name) for name in same},
            volume_m3=or_null(loaders.volume_m3),
            slots=or_null(loaders.slots),
            until_s=or_null(loaders.until_s),
            working=np.isfinite(first_s),
            visits=visits,
            first_s=or_null(first_s),
            last_s=or_null(last_s),
        )

    @cached_property
    def locations(self) -> Listing:
        locations, visited = self.scenario.locations, self.result.tasks.location[self._arrivals]
        return Listing(
            code=texts(locations.code),
            name=texts(locations.name),
            kind=location_kinds(self.scenario),
            facility=texts((*self.scenario.facilities.code, ""))[locations.facility],
            **{name: getattr(locations, name) for name in ("x", "y", "entrance_x", "entrance_y", "docks")},
            visits=np.bincount(visited, minlength=len(locations)),
            queue_s=sums(visited, self.visits.columns["queue_s"], len(locations)).round(3),
        ).ordered("-visits")

    @cached_property
    def facilities(self) -> Listing:
        facilities, locations = self.scenario.facilities, self.scenario.locations

        def count(chosen: NDArray[np.bool_]) -> Ints:
            return np.bincount(locations.facility[chosen & (locations.facility >= 0)], minlength=len(facilities))

        return Listing(
            code=texts(facilities.code),
            name=texts(facilities.name),
            warehouses=count(locations.is_warehouse),
            work_centres=count(~locations.is_warehouse),
        )

    @cached_property
    def resources(self) -> Listing:
        resources, kinds = self.scenario.resources, self.scenario.containers
        return Listing(
            **{name: texts(getattr(resources, name)) for name in ("code", "name", "unit", "cargo_class")},
            **{
                name: getattr(resources, name) for name in ("weight_kg", "volume_m3", "load_s", "unload_s", "divisible")
            },
            container=texts((*kinds.code, ""))[resources.container],
            container_name=texts((*kinds.name, ""))[resources.container],
            per_container=or_null(resources.per_container),
        )

    @cached_property
    def lots(self) -> Listing:
        lots = self.scenario.lots
        return Listing(
            **goods(self.scenario, lots.location, lots.resource),
            quantity=lots.quantity,
            from_s=lots.from_s,
            until_s=or_null(lots.until_s),
        )

    @cached_property
    def demands(self) -> Listing:
        demands, tasks, on_site, unmet = (
            self.scenario.demands,
            self.result.tasks,
            self.result.on_site,
            self.result.unmet,
        )
        unloads, count = tasks.action == Action.UNLOAD, len(demands)
        brought = sums(tasks.demand[unloads], -tasks.quantity[unloads], count)
        brought += sums(on_site.demand, on_site.quantity, count)
        missing = sums(
            np.array([row.demand for row in unmet], dtype=np.int64), np.array([row.quantity for row in unmet]), count
        )
        on_time = np.maximum(demands.quantity - missing, 0)
        cancelled = self.result.past.cancelled if self.result.past else np.zeros(count)
        cases = [
            (cancelled > 0) & (demands.quantity <= TOLERANCE_QTY),
            missing == 0,
            demands.quantity - brought <= TOLERANCE_QTY,
        ]
        status = np.select(cases, ["cancelled", "on_time", "late"], "short")
        return Listing(
            code=texts(demands.code),
            **goods(self.scenario, demands.location, demands.resource),
            **{name: getattr(demands, name) for name in ("quantity", "earliest_s", "due_s", "priority")},
            status=status.astype(object),
            on_time=on_time,
            late=np.where(brought - on_time > TOLERANCE_QTY, brought - on_time, 0),
            cancelled=cancelled,
            on_site=np.arange(count),
            orders=np.arange(count),
            operation=numbers(self.production.consumers),
        )

    def on_site(self, demand: int) -> list[dict[str, float]]:
        """What is set aside at a demand's own location. A demand's `on_site` holds its index."""
        on_site = self.result.on_site
        rows = self._on_site_of_demand[demand]
        return Listing(rows, quantity=on_site.quantity, seconds=on_site.seconds)[:]

    def delivery(self, demand: int) -> dict[str, Any]:
        """The loadings and unloadings for a demand, and what of it needs no trip."""
        tasks, rows = self.result.tasks, self._tasks_of_demand[demand]
        handled = [
            {
                "loader": self.scenario.loaders.code[tasks.loader[row]],
                "task": number,
                "action": Action(tasks.action[row]).name.lower(),
                "location": self.scenario.locations.code[tasks.location[row]],
                "seconds": float(tasks.seconds[row]),
                "quantity": float(tasks.quantity[row]),
                **self._packing(row),
            }
            for row, number in zip(rows.tolist(), self._numbers[rows].tolist(), strict=True)
        ]
        return {"demand": self.scenario.demands.code[demand], "tasks": handled, "on_site": self.on_site(demand)}

    @cached_property
    def resource_index(self) -> dict[str, int]:
        return {code: index for index, code in enumerate(self.scenario.resources.code)}

    @cached_property
    def demand_index(self) -> dict[str, int]:
        return {code: index for index, code in enumerate(self.scenario.demands.code)}

    @cached_property
    def _containers(self) -> Floats:
        return task_containers(self.scenario, self.result.tasks)

    @cached_property
    def _first_rows(self) -> dict[str, int]:
        """By the code of each loader that has tasks."""
        codes, loader = self.scenario.loaders.code, self.result.tasks.loader
        return {codes[loader[row]]: row for row in np.flatnonzero(self._numbers == 1).tolist()}

    @cached_property
    def _tasks_of_demand(self) -> Groups:
        return Groups(self.result.tasks.demand)

    @cached_property
    def _on_site_of_demand(self) -> Groups:
        return Groups(self.result.on_site.demand)
