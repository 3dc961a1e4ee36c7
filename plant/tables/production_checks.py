"""The rules of bills, routings, capabilities and calendars. Refused cells hold None.

That nothing supplies a part, or that no work centre can do an operation, is no mistake: the plan explains it.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice

from plant.tables.cells import Given
from plant.tables.hours import weekdays, working_spans
from plant.tables.in_progress import HOLDING_TABLES, split_code
from plant.tables.loops import find_loops, spell_out
from plant.tables.mistakes import SHOWN_PER_COLUMN, BadValue
from plant.tables.schema import fold, suggest
from plant.tables.words import phrase


def check_production(tables: Mapping[str, Given]) -> None:
    _nothing_contains_itself(tables["bom"])
    _steps_exist(tables)
    _only_work_centres_work(tables["locations"], tables["capabilities"])
    _operations_are_spelled_alike(tables["routings"], tables["capabilities"])
    _hours_make_sense(tables["shifts"])
    _hours_make_sense(tables["special_days"])
    _days_fall_on_their_dates(tables["special_days"])
    _calendars_have_shifts(tables["calendars"], tables["shifts"])


def _nothing_contains_itself(bom: Given) -> None:
    products = bom.values["product"]
    for loop in islice(find_loops(products, bom.values["component"]), SHOWN_PER_COLUMN):
        bom.refuse("component", loop[0], spell_out([products[row] for row in loop]))


def _steps_exist(tables: Mapping[str, Given]) -> None:
    routings = tables["routings"]
    if "routings" in routings.report.unread or (routings.rows and "product" not in routings.cells):
        return
    resources, steps = set(tables["resources"].values["code"]) - {None}, dict[str, set[int]]()
    for product, step in zip(routings.values["product"], routings.values["step"], strict=True):
        steps.setdefault(product, set()).add(step)

    def stepped(named: Iterable[tuple[str, int | None]]) -> Iterator[tuple[int, str, int, set[int]]]:
        for index, (product, step) in enumerate(named):
            if step is not None and product in resources and None not in (known := steps.get(product, set())):
                yield index, product, step, known

    bom = tables["bom"]
    for index, product, step, known in stepped(zip(bom.values["product"], bom.values["step"], strict=True)):
        if not known:
            message = phrase(
                "'{product}' has no routing. Add this step to it, or leave the step empty.", product=product
            )
            bom.refuse("step", index, message)
        elif step not in known:
            bom.refuse("step", index, _no_such_step(product, known))
    for name in HOLDING_TABLES:
        for index, product, step, known in stepped(map(split_code, tables[name].values["resource"])):
            if message := why_not_in_progress(product, step, known):
                tables[name].refuse("resource", index, message)


def why_not_in_progress(product: str, step: int, steps: Collection[int]) -> str:
    """Empty if a product whose routing has these steps can wait after this one."""
    if not steps:
        return phrase("'{product}' has no routing, so it cannot be work in progress. Add its steps.", product=product)
    if step not in steps:
        return _no_such_step(product, steps)
    if step == max(steps):
        return phrase(
            "Step {step} is the last of '{product}', which is then finished. Write '{product}', or an earlier step.",
            step=step,
            product=product,
        )
    return ""


def _no_such_step(product: str, steps: Collection[int]) -> str:
    listed = ", ".join(map(str, sorted(steps)[:20]))
    if len(steps) > 20:
        listed = phrase("{steps} and more", steps=listed)
    return phrase("The routing of '{product}' has no such step. It has {listed}.", product=product, listed=listed)


def _only_work_centres_work(locations: Given, capabilities: Given) -> None:
    warehouses = set()
    for index, kind in enumerate(locations.values["kind"]):
        if kind == "warehouse":
            warehouses.add(locations.values["code"][index])
            if locations.values["calendar"][index]:
                message = phrase(
                    "A calendar governs a work centre's operations, and a warehouse is always open. Remove it."
                )
                locations.refuse("calendar", index, message)
    for index, code in enumerate(capabilities.values["work_centre"]):
        if code and code in warehouses:
            capabilities.refuse(
                "work_centre", index, phrase("This is a warehouse. Name a location of the kind work_centre.")
            )


def _operations_are_spelled_alike(routings: Given, capabilities: Given) -> None:
    offered, needed = set(capabilities.values["operation"]) - {None}, routings.values["operation"]
    spellings = {fold(name): name for name in sorted(offered)}
    for name in sorted(set(needed) - offered - {None})[:SHOWN_PER_COLUMN]:
        if likely := suggest(name, spellings):
            routings.warn("operation", needed.index(name), phrase("No work centre can do this.{hint}", hint=likely))


def _hours_make_sense(given: Given) -> None:
    rows = zip(given.values["begin"], given.values["end"], given.values["breaks"], strict=True)
    for index, (begin, end, breaks) in enumerate(rows):
        if begin == "24:00":
            given.refuse(
                "begin", index, phrase("Nothing begins at 24:00. Write 00:00, and name the day that begins then.")
            )
        elif begin == end == "00:00":
            given.refuse("end", index, phrase("This may mean all day or not at all. For all day, write 24:00."))
        elif begin and end and breaks:
            try:
                working_spans(begin, end, breaks)
            except BadValue as problem:
                given.refuse("breaks", index, str(problem))


def _days_fall_on_their_dates(special: Given) -> None:
    rows = zip(special.values["date"], special.values["last_date"], special.values["days"], strict=True)
    for index, (first, last, days) in enumerate(rows):
        last = last if special.text("last_date", index) else first
        if (
            first
            and last
            and days
            and all((day - first.weekday()) % 7 > (last - first).days >= 0 for day in weekdays(days))
        ):
            special.refuse(
                "days", index, phrase("None of this row's dates falls on these days. Correct them, or the dates.")
            )


def _calendars_have_shifts(calendars: Given, shifts: Given) -> None:
    staffed = {None, *shifts.values["calendar"]}
    for index, code in enumerate(calendars.values["code"]):
        if code not in staffed and "shifts" not in shifts.report.unread:
            calendars.warn(
                "code", index, phrase("This calendar has no shifts, so it works only the hours of special days.")
            )
