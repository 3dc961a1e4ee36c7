"""A larger or smaller fleet, as changes to a plant's data."""

from collections.abc import Container, Mapping, Sequence
from datetime import datetime
from itertools import count, cycle, islice
from typing import Any

import numpy as np

from planning.engine.plan import Action, Plan
from planning.engine.rules import load
from planning.engine.rules.goods import Goods, unit_line
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.studies.trials import Edits
from plant.tables import Dataset

CODE_STEM = 40  # of a copy's code, which must leave room for its number


def unit_loads(scenario: Scenario, resources: Ints, wanted: Floats) -> Floats:
    """[row, dimension]: a piece or a container of each, which a loader must hold if all that is wanted is to come."""
    goods = Goods.of(scenario, resources)
    return load.changes(goods, unit_line(goods, wanted))


def carriers(scenario: Scenario, resources: Ints, wanted: Floats) -> Flags:
    """[row, loader]: who may carry each of those."""
    numbers, cleared = scenario.clearance
    sizes, size = np.unique(unit_loads(scenario, resources, wanted), axis=0, return_inverse=True)
    fits = np.asarray(load.holds(scenario.loaders.capacity, sizes[:, None]).all(axis=2))
    return cleared[numbers[resources]] & fits[size.ravel()]


def copy_of(loader: Mapping[str, Any], taken: Container[str], **changes: Any) -> dict[str, Any]:
    """Another loader of the same kind, as a row of JSON. The copies of L1 are L1+1, L1+2 and so on."""
    code = next(code for number in count(1) if (code := f"{loader['code'][:CODE_STEM]}+{number}") not in taken)
    row = {**loader, **changes, "code": code}
    return {name: value.isoformat() if isinstance(value, datetime) else value for name, value in row.items()}


class Fleets:
    """The fleet of each size. A smaller one is always a part of a larger one."""

    def __init__(self, dataset: Dataset, scenario: Scenario, plan: Plan) -> None:
        self.dataset, self.size = dataset, len(scenario.loaders)
        self._codes, whole = scenario.loaders.code, plan.delivers_for(scenario)
        self._idlest_first = np.argsort(_work_s(plan, self.size), kind="stable")
        self._spare = _spare(whole, plan, self._idlest_first)
        self.least = max(self.size - len(self._spare), min(self.size, 1))

    def changes(self, size: int) -> Edits:
        """`size` is `least` or more."""
        if size == self.size:
            return {}
        if size > self.size:
            return {"upsert": {"loaders": self._copies(size - self.size)}}
        return self._without([self._codes[loader] for loader in self._spare[: self.size - size]])

    def closed_from(self, moment: datetime, size: int) -> Edits:
        """A smaller fleet for a plan that is under way, whose past needs the loaders that leave."""
        taken = set(self.dataset.tables["closures"]["code"])
        free = (code for number in count(1) if (code := f"SPARE-{number}") not in taken)
        leaving = (self._codes[loader] for loader in self._spare[: self.size - size])
        rows = [{"code": next(free), "loader": code, "from": moment.isoformat()} for code in leaving]
        return {"upsert": {"closures": rows}}

    def _copies(self, number: int) -> list[dict[str, Any]]:
        rows, taken, copies = {row["code"]: row for row in self.dataset.rows("loaders")}, set(self._codes), []
        for loader in islice(cycle(self._idlest_first[::-1].tolist()), number):
            copies.append(copy_of(rows[self._codes[loader]], taken))
            taken.add(copies[-1]["code"])
        return copies

    def _without(self, codes: Sequence[str]) -> Edits:
        """The closures of these loaders go with them, and their pins are lifted."""
        gone = set(codes)
        closures = [{"code": row["code"]} for row in self.dataset.rows("closures") if row["loader"] in gone]
        pinned = [row["code"] for row in self.dataset.rows("demands") if row["pinned_loader"] in gone]
        delete = {"loaders": [{"code": code} for code in codes], **({"closures": closures} if closures else {})}
        unpinned = [{"code": code, "pinned_loader": None} for code in pinned]
        return {"delete": delete, **({"upsert": {"demands": unpinned}} if unpinned else {})}


def _work_s(plan: Plan, loaders: int) -> Floats:
    """Each loader's time on the road, and a second for each line, so that none with a task counts as idle."""
    tasks = plan.tasks
    driving_s = np.where(np.isnan(tasks.depart_s), 0.0, tasks.seconds - tasks.depart_s)
    return np.bincount(tasks.loader, driving_s + (tasks.demand >= 0), loaders).astype(np.float64)


def _distinct(rows: Flags) -> Flags:
    """Each row once. As bits they sort far faster."""
    return rows[np.unique(np.packbits(rows, axis=1), axis=0, return_index=True)[1]]


def _spare(scenario: Scenario, plan: Plan, idlest_first: Ints) -> list[int]:
    """The loaders in the order of leaving. The last one that can carry something that is wanted never leaves.

    The last one that can do so in its working hours leaves after all the others.
    """
    loaders, demands, tasks = scenario.loaders, scenario.demands, plan.tasks
    if not len(loaders):
        return []
    wanted = _distinct(carriers(scenario, demands.resource, demands.quantity))
    hours = np.column_stack([loaders.calendar, loaders.from_s, loaders.until_s])
    shift = np.unique(hours, axis=0, return_inverse=True)[1].ravel()
    loads = tasks.action == Action.LOAD
    hauling = carriers(scenario, demands.resource[tasks.demand[loads]], tasks.quantity[loads])
    in_shift = _distinct(hauling & (shift[tasks.loader[loads], None] == shift))

    stays, order = np.ones(len(loaders), np.bool_), []
    for able in (np.concatenate([wanted, in_shift]), wanted):
        left = able[:, stays].sum(axis=1)
        for loader in idlest_first[stays[idlest_first]].tolist():
            if not (able[:, loader] & (left == 1)).any():
                stays[loader] = False
                left -= able[:, loader]
                order.append(loader)
    return order
