"""What follows from a plan's rows, worked out once for all the rules."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import Action, Plan
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation import goods
from planning.engine.validation.drives import Drives, lasting_closures
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.form import task_name
from planning.engine.validation.ground import Ground, barred


def running_total(group: Ints, change: Floats) -> Floats:
    """The sum of the changes so far within each group."""
    order = np.argsort(group, kind="stable")
    total = np.cumsum(change[order])
    opening = np.searchsorted(group[order], group[order])
    result = np.empty(len(group))
    result[order] = total - (total - change[order])[opening]
    return result


class Replay:
    """Unless a comment says otherwise, an array has one entry for each row of the tasks."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan
        self.ground = Ground(barred(scenario, lasting_closures(scenario, plan)))
        tasks, on_site = plan.tasks, plan.on_site
        # The past was judged when it was planned. Rules of time and fitness bind only what is `open`.
        self.open = ~plan.past.tasks if plan.past else np.ones(len(tasks), dtype=bool)
        self.open_on_site = ~plan.past.on_site if plan.past else np.ones(len(on_site), dtype=bool)
        locations, demands = scenario.locations, scenario.demands

        self.loads, self.unloads = tasks.action == Action.LOAD, tasks.action == Action.UNLOAD
        self.lines = self.loads | self.unloads
        self.arrives, self.ends = tasks.action == Action.ARRIVE, tasks.action == Action.END
        self.set_downs = tasks.action == Action.SET_DOWN
        self.last = np.diff(tasks.loader, append=-1) != 0
        self.leaves = self.lines & (self.last | ~np.roll(self.lines, -1))  # the last line of its visit
        self.before_s = np.roll(tasks.seconds, 1)
        self.speed_m_s = scenario.loaders.speed_m_s[tasks.loader]
        self.resource = self.of_demand(demands.resource)  # meaningless off the lines, where the quantity is 0

        self.apron_m = np.hypot(locations.x - locations.entrance_x, locations.y - locations.entrance_y)  # per location
        self.way_m = np.where(tasks.location < 0, 0.0, self.apron_m[tasks.location])
        self.way_s = self.way_m / self.speed_m_s
        self.begin_s = tasks.seconds - self.way_s - goods.handling_s(scenario, self.resource, tasks.quantity)
        # A consignment is all that one loader carries for one demand.
        self.consignment = np.unique(tasks.loader * (len(demands) + 1) + tasks.demand + 1, return_inverse=True)[1]
        self.held = running_total(self.consignment, tasks.quantity)
        self.aboard = self._aboard()  # [row, dimension]
        drives, self.drive_m = Drives(scenario, plan, self.ground, self.open), np.zeros(len(tasks))
        self.drive_m[drives.rows] = drives.metres()

        self.late = self.unloads & (tasks.seconds > self.of_demand(demands.due_s) + TOLERANCE_S)
        # Per on-site row. What lay there at the start was there for an overdue demand too.
        self.late_on_site = on_site.seconds > np.maximum(demands.due_s[on_site.demand], 0) + TOLERANCE_S
        # Per demand.
        self.on_time = self._brought(self.unloads & ~self.late, ~self.late_on_site)
        self.brought_late = self._brought(self.late, self.late_on_site)
        self.short = np.where(demands.quantity - self.on_time > TOLERANCE_QTY, demands.quantity - self.on_time, 0.0)

    def of_demand(self, column: np.ndarray) -> np.ndarray:
        """Per row, its demand's entry. A plan may have rows and no demands, as when its only order is cancelled."""
        return np.append(column, 0)[self.plan.tasks.demand]

    def _aboard(self) -> Floats:
        """Of a consignment, what its lines have come to since it was last empty, and no less than what is held."""
        tasks, order = self.plan.tasks, np.argsort(self.consignment, kind="stable")
        held, resource = self.held[order], self.resource[order]
        is_empty = held < TOLERANCE_QTY
        filling = np.cumsum(np.roll(is_empty, 1) | (np.diff(self.consignment[order], prepend=-1) != 0))
        lines, least = (goods.sizes(self.scenario, resource, q) for q in (tasks.quantity[order], held))
        aboard = np.empty(lines.shape)
        for dimension in range(lines.shape[1]):
            own = np.maximum(running_total(filling, lines[:, dimension]), least[:, dimension]) * ~is_empty
            aboard[order, dimension] = np.diff(own, prepend=0)
            aboard[:, dimension] = running_total(tasks.loader, aboard[:, dimension])
        return aboard

    def _brought(self, rows: Flags, on_site_rows: Flags) -> Floats:
        tasks, on_site = self.plan.tasks, self.plan.on_site
        total = np.zeros(len(self.scenario.demands))
        np.add.at(total, tasks.demand[rows], -tasks.quantity[rows])
        np.add.at(total, on_site.demand[on_site_rows], on_site.quantity[on_site_rows])
        return total

    def tasks_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        return each(rule, broken, lambda row: f"{task_name(self.scenario, self.plan, row)} {what(row)}")

    def open_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        return self.tasks_where(rule, broken & self.open, what)

    @cached_property
    def leg_m(self) -> Floats:
        """The way out follows a line, so each leg carries what is aboard after its row."""
        return self.drive_m + self.way_m * ((self.plan.tasks.action == Action.DOCK) | self.leaves)

    @cached_property
    def was_aboard(self) -> Flags:
        """The open unloadings for a demand of which their loader had some aboard when the past ended."""
        tasks, pair = self.plan.tasks, self.consignment
        return self.unloads & self.open & (np.bincount(pair, tasks.quantity * ~self.open)[pair] > TOLERANCE_QTY)

    def demands_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        return each(rule, broken, lambda demand: f"demand {self.scenario.demands.code[demand]} {what(demand)}")

    def on_site_where(self, rule: str, broken: Flags, what: str) -> Faults:
        codes, demand = self.scenario.demands.code, self.plan.on_site.demand
        return each(rule, broken, lambda row: f"demand {codes[demand[row]]} is served on site {what}")
