"""A plan's files, read against a scenario that may have gained rows since. The two are matched by code."""

from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from planning.engine.plan import OnSite, OrderReason, Plan, ProductionSummary, Summary, Tasks
from planning.engine.routing import detailed
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Ints, Scenario, Settings, Texts
from planning.files.past_rows import lot_codes
from planning.files.plan_folder import FORMAT_VERSION
from planning.files.reading import deliveries, past, production
from planning.files.reading.folder import SUMMARY, Folder, Sheet
from planning.files.reading.lots import LotFinder
from plant.tables.mistakes import BadValue
from plant.tables.times import parse_time
from plant.tables.words import phrase

Sheets = dict[str, Sheet]


def read_plan(scenario: Scenario, path: str | Path) -> tuple[Scenario, Plan]:
    """The scenario less the demands and orders that the plan does not know, and the plan, which points into that.

    `path` is a folder or a zip. Raises `Refused` if the plan is damaged, or is not of this scenario.
    """
    folder = Folder(Path(path), scenario.settings)
    if (folder.figure("format_version") or 0) > FORMAT_VERSION:
        folder.report.refuse(
            SUMMARY, phrase("A newer Haulplan wrote this plan. Use that one."), column="format_version"
        )
    at_s, has_orders = folder.figure("replanned_at_s"), "makespan_s" in folder.summary or folder.has("supply")
    folder.check()
    sheets = {name: folder.sheet(name) for name in ("tasks", "on_site", "unmet")}
    sheets |= {name: folder.sheet(name, required=True) for name in production.NAMES if has_orders}
    if at_s is not None:
        sheets |= {name: folder.sheet(name) for name in ("spots", "adjustments")}
    _check_start(folder, sheets["tasks"], scenario.settings)
    folder.check()

    planned_for = _known_part(scenario, sheets)
    plan = _additions(folder, sheets, planned_for, at_s)
    whole = plan.delivers_for(planned_for)
    plan = replace(
        plan,
        tasks=deliveries.read_tasks(sheets["tasks"], whole),
        on_site=deliveries.read_on_site(sheets["on_site"], whole),
        unmet=deliveries.read_unmet(sheets["unmet"], whole),
    )
    finder = LotFinder(whole, lot_codes(planned_for, plan)) if plan.production or plan.past else None
    if finder and plan.production:
        plan = replace(plan, production=production.with_work(plan.production, sheets, planned_for, finder))
    if finder and plan.past:
        tasks, on_site = (np.array(sheets[name]["frozen"], np.bool_) for name in ("tasks", "on_site"))
        written_off = past.read_written_off(sheets["adjustments"], finder)
        plan = replace(plan, past=replace(plan.past, tasks=tasks, on_site=on_site, written_off=written_off))
    folder.check()
    _check_whole(folder, sheets, whole, plan)
    return planned_for, detailed(planned_for, plan)


def _check_start(folder: Folder, tasks: Sheet, settings: Settings) -> None:
    """Without a `start` in its summary, the first task tells when a plan starts."""
    if "start" in folder.summary:
        file, column, text, seconds = SUMMARY, "start", str(folder.summary["start"]), 0.0
    elif len(tasks) and tasks["time"][0] and tasks["seconds"][0] is not None:
        file, column, text, seconds = "tasks.csv", "time", tasks["time"][0], tasks["seconds"][0]
    else:
        return
    try:
        if (
            abs((parse_time(text, ZoneInfo(settings.time_zone)) - settings.start).total_seconds() - seconds)
            > TOLERANCE_S
        ):
            raise BadValue(
                phrase("The plan does not start when the scenario does, at {start}.", start=settings.start.isoformat())
            )
    except BadValue as problem:
        folder.report.refuse(file, str(problem), column=column, value=text)


def _known_part(scenario: Scenario, sheets: Sheets) -> Scenario:
    """A plan names each of its demands: as served, as unmet or as cancelled."""

    def known(codes: Texts, column: str, *names: str) -> tuple[Ints, Ints]:
        named = {code for name in names if name in sheets for code in sheets[name][column]}
        kept = np.array([code in named for code in codes], np.bool_)
        return np.flatnonzero(kept), np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)

    demands, demand = known(scenario.demands.code, "demand", "tasks", "on_site", "unmet", "adjustments")
    orders, order = known(scenario.orders.code, "order", "orders")
    called_off = scenario.cancellations
    called_off = replace(called_off, demand=demand[called_off.demand], order=order[called_off.order])
    pins = replace(scenario.pins, demand=demand[scenario.pins.demand])
    return replace(
        scenario,
        demands=scenario.demands.take(demands),
        orders=scenario.orders.take(orders),
        cancellations=called_off.take(np.flatnonzero((called_off.demand >= 0) | (called_off.order >= 0))),
        pins=pins.take(np.flatnonzero(pins.demand >= 0)),
    )


def _additions(folder: Folder, sheets: Sheets, scenario: Scenario, at_s: float | None) -> Plan:
    """A plan without work as yet, which knows what it delivers for."""
    plan = Plan(Tasks.of(), OnSite.of(), (), folder.figures(Summary))
    if "orders" in sheets:
        plan = replace(plan, production=production.read_additions(sheets, scenario, folder.figures(ProductionSummary)))
        folder.check()
    if at_s is not None:
        given = plan.delivers_for(scenario)
        plan = replace(plan, past=past.read_additions(sheets["spots"], sheets["adjustments"], given, at_s))
    folder.check()
    return plan


def _check_whole(folder: Folder, sheets: Sheets, whole: Scenario, plan: Plan) -> None:
    """Each stage rests on those before it."""
    from planning.engine.validation import form  # its package loads libraries that writing a plan does not need

    deliveries.check_rows(sheets["tasks"], plan.tasks)
    folder.check()
    for fault in [*form.values(whole, plan)] or form.sequence(whole, plan):
        folder.report.refuse("tasks.csv", f"{fault.removeprefix('form: ')}.")
    folder.check()
    deliveries.check_fit(sheets["tasks"], plan.tasks, whole)
    folder.check()
    counts = {
        "demands": np.count_nonzero(whole.demands.quantity > TOLERANCE_QTY),
        "loaders_used": len(set(plan.tasks.loader)),
    }
    if plan.production and folder.figure("orders") != len(plan.production.outcomes):  # with cancelled ones, or without
        counts["orders"] = sum(outcome.reason != OrderReason.CANCELLED for outcome in plan.production.outcomes)
    for name, count in counts.items():
        if (stated := folder.figure(name)) not in (None, count):
            message = phrase("The other files have {count:,}, so rows are missing or are of another plan.", count=count)
            folder.report.refuse(SUMMARY, message, column=name, value=f"{stated:.0f}")
    folder.check()
