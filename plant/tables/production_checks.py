"""The rules of bills, routings, capabilities and calendars. Refused cells hold None.

That nothing supplies a part, or that no work centre can do an operation, is no mistake: the plan explains it.
"""

from collections.abc import Mapping
from itertools import islice

from plant.tables.cells import Given
from plant.tables.hours import weekdays, working_spans
from plant.tables.loops import find_loops, spell_out
from plant.tables.mistakes import SHOWN_PER_COLUMN, BadValue
from plant.tables.schema import fold, suggest
from plant.tables.words import phrase


def check_production(tables: Mapping[str, Given]) -> None:
    _nothing_contains_itself(tables["bom"])
    _steps_exist(tables["bom"], tables["routings"], set(tables["resources"].values["code"]) - {None})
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


def _steps_exist(bom: Given, routings: Given, resources: set[str]) -> None:
    if "routings" in bom.report.unread or (routings.rows and "product" not in routings.cells):
        return
    steps: dict[str, set[int]] = {}
    for product, step in zip(routings.values["product"], routings.values["step"], strict=True):
        steps.setdefault(product, set()).add(step)
    for index, (product, step) in enumerate(zip(bom.values["product"], bom.values["step"], strict=True)):
        known = steps.get(product, set())
        if product not in resources or step is None or step in known or None in known:
            continue
        if known:
            listed = ", ".join(map(str, sorted(known)[:20]))
            if len(known) > 20:
                listed = phrase("{steps} and more", steps=listed)
            bom.refuse(
                "step",
                index,
                phrase("The routing of '{product}' has no such step. It has {listed}.", product=product, listed=listed),
            )
        else:
            bom.refuse(
                "step",
                index,
                phrase("'{product}' has no routing. Add this step to it, or leave the step empty.", product=product),
            )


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
