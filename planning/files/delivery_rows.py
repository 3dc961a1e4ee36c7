"""The rows of the delivery plan's files. `scenario` is `plan.delivers_for` the planned one."""

from collections.abc import Iterator

import numpy as np

from planning.engine.plan import Action, Plan, Tasks
from planning.engine.rules.goods import Goods, containers
from planning.engine.scenario import DIMENSIONS, Flags, Floats, Ints, Scenario
from planning.engine.wording import render
from planning.files.cells import Row, codes_at, in_seconds, iso_times, numbers, plain
from plant.tables.words import gettext

TASKS = (
    *("loader", "task", "action", "location", "x", "y", "time", "seconds"),
    *("resource", "quantity", "demand", "depart_s", "frozen"),
    *("enter_s", "begin_s", "leg_m", *(f"load_{name}" for name in DIMENSIONS), "containers"),
)
ON_SITE = ("demand", "quantity", "seconds", "frozen")
UNMET = ("demand", "quantity", "reason", "detail")


def task_points(scenario: Scenario, tasks: Tasks) -> tuple[Floats, Floats]:
    """Where each row takes place: at its loader's start, at a dock, or at an entrance."""
    locations, loaders = scenario.locations, scenario.loaders

    def coordinate(home: Floats, entrance: Floats, dock: Floats) -> Floats:
        visit = np.where(tasks.action == Action.DOCK, dock[tasks.location], entrance[tasks.location])
        return np.where(tasks.location < 0, home[tasks.loader], visit)

    return coordinate(loaders.x, locations.entrance_x, locations.x), coordinate(
        loaders.y, locations.entrance_y, locations.y
    )


def task_numbers(tasks: Tasks) -> Ints:
    """1, 2, 3 for each loader."""
    row = np.arange(len(tasks))
    return row - np.maximum.accumulate(np.where(np.diff(tasks.loader, prepend=-1) != 0, row, 0)) + 1


def task_containers(scenario: Scenario, tasks: Tasks) -> Floats:
    """How many each row handles; nan unless it handles packed goods."""
    rows, count = np.flatnonzero(tasks.demand >= 0), np.full(len(tasks), np.nan)
    goods = Goods.for_demands(scenario, tasks.demand[rows])
    count[rows] = np.where(goods.share > 0, np.abs(containers(goods, np.abs(tasks.quantity[rows]))), np.nan)
    return count


def task_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    tasks, locations, loaders = plan.tasks, scenario.locations, scenario.loaders
    return zip(
        codes_at(loaders.code, tasks.loader),
        task_numbers(tasks).tolist(),
        codes_at([action.name.lower() for action in Action], tasks.action),
        codes_at(locations.code, tasks.location),
        *map(numbers, task_points(scenario, tasks)),
        iso_times(scenario.settings, tasks.seconds),
        in_seconds(tasks.seconds),
        codes_at(scenario.resources.code, np.append(scenario.demands.resource, -1)[tasks.demand]),
        numbers(np.where(tasks.demand < 0, np.nan, tasks.quantity)),
        codes_at(scenario.demands.code, tasks.demand),
        in_seconds(tasks.depart_s),
        _flags(plan.past.tasks if plan.past else np.zeros(len(tasks), np.bool_)),
        in_seconds(tasks.enter_s),
        in_seconds(tasks.begin_s),
        numbers(tasks.leg_m.round(3)),
        *map(numbers, tasks.load.T.round(6)),
        numbers(task_containers(scenario, tasks)),
        strict=True,
    )


def on_site_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    on_site = plan.on_site
    quantities, seconds = numbers(on_site.quantity), in_seconds(on_site.seconds)
    frozen = _flags(plan.past.on_site if plan.past else np.zeros(len(on_site), np.bool_))
    return zip(codes_at(scenario.demands.code, on_site.demand), quantities, seconds, frozen, strict=True)


def unmet_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    for unmet in plan.unmet:
        detail = render(unmet.detail, scenario.settings, gettext)
        yield scenario.demands.code[unmet.demand], plain(unmet.quantity), unmet.reason.value, detail


def _flags(values: Flags) -> list[str | None]:
    return codes_at(("no", "yes"), values.astype(np.int64))
