"""The caps on what a scenario asks of the planner, which its size does not show. Refused cells hold None."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from functools import cache
from math import inf
from typing import Any

from plant.tables import limits
from plant.tables.cells import Given
from plant.tables.hours import weekdays
from plant.tables.loops import depths, too_deep
from plant.tables.packing import SLACK, Room, packings, rooms, units_held
from plant.tables.words import phrase

Tables = Mapping[str, Given]
HORIZON_COLUMNS = {
    "demands": ("due",),
    "orders": ("due", "earliest"),
    "arrivals": ("time",),
    "closures": ("from",),
    "corrections": ("time",),
    "cancellations": ("time",),
}


def beyond_horizon() -> str:
    return phrase(
        "This is more than {most:,} days (ten years) after the plant's start, which is the longest horizon. "
        "Correct the year, or the setting start.",
        most=limits.MAX_HORIZON_DAYS,
    )


def check_sizes(tables: Tables, start: datetime | None) -> None:
    if start:
        _horizon_fits(tables, start + timedelta(days=limits.MAX_HORIZON_DAYS))
    _periods_fit(tables)
    bom = tables["bom"]
    depth = depths(bom.values["product"], bom.values["component"])
    if max(depth.values(), default=0) > limits.MAX_BOM_DEPTH:
        top = max(depth, key=depth.__getitem__)
        bom.refuse("product", bom.values["product"].index(top), too_deep(depth[top]))
    if not bom.report.mistakes:  # these two follow references, and need every figure
        _orders_unfold(tables)
        _loads_fit(tables, depth)


def _rows(given: Given, *names: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(given.values[name] for name in names), strict=True)


def _horizon_fits(tables: Tables, end: datetime) -> None:
    for name, columns in HORIZON_COLUMNS.items():
        for column in columns:
            for index, moment in enumerate(tables[name].values[column]):
                if moment and moment > end:
                    tables[name].refuse(column, index, beyond_horizon())


def _periods_fit(tables: Tables) -> None:
    def periods(days: float, breaks: str | None) -> float:
        return days * (1 + (breaks or "").count("-"))

    weeks, calendars = limits.MAX_HORIZON_DAYS / 7, len(tables["calendars"].rows)
    shifts = _rows(tables["shifts"], "days", "breaks")
    count = sum(periods(weeks * len(weekdays(days)), breaks) for days, breaks in shifts if days)
    special = _rows(tables["special_days"], "calendar", "date", "last_date", "begin", "breaks")
    for calendar, first, last, begin, breaks in special:
        if first and begin:
            days = min(((last or first) - first).days + 1, limits.MAX_HORIZON_DAYS)
            count += periods(days, breaks) * (1 if calendar else calendars)
    if count > limits.MAX_WORKING_PERIODS:
        message = phrase(
            "The calendars have {count:,.0f} working periods in ten years, and at most {most:,} can be held. Let "
            "work centres and loaders share calendars.",
            count=count,
            most=limits.MAX_WORKING_PERIODS,
        )
        tables["shifts"].report.refuse("shifts", message)


def _orders_unfold(tables: Tables) -> None:
    orders, steps, below = tables["orders"], Counter(tables["routings"].values["product"]), defaultdict(list)
    for product, component in _rows(tables["bom"], "product", "component"):
        below[product].append(component)
    lines = 0
    for top, count in Counter(orders.values["resource"]).items():
        seen, waiting = {top}, [top]
        while waiting:
            if made := steps[product := waiting.pop()]:
                lines += count * (made + len(below[product]))
                waiting += (new := set(below[product]) - seen)
                seen |= new
        if lines > limits.MAX_ORDER_LINES:
            message = phrase(
                "The orders unfold into more than {most:,} lines of bills and routings, which is the most that can be"
                " planned. Plan fewer orders at a time.",
                most=limits.MAX_ORDER_LINES,
            )
            orders.refuse("resource", orders.values["resource"].index(top), message)
            return


def _load_sizes(tables: Tables, wanted: set[str]) -> dict[str, float]:
    """The most units of each resource that one loader holds; inf if none can carry it, as it then takes no trip."""
    fleet = set(rooms(tables["loaders"].values))
    packed = packings(tables["resources"].values, tables["containers"].values)

    @cache
    def holds(cargo_class: str) -> list[Room]:
        """The capacities that no other suitable loader with as many slots exceeds in both weight and volume."""
        suitable = (room for room, classes in fleet if cargo_class in ("", *classes.split("|")))
        best: list[Room] = []
        for room in sorted(suitable, key=lambda room: (room.slots, room), reverse=True):
            if not best or room.slots != best[-1].slots or room.m3 > best[-1].m3:
                best.append(room)
        return best

    sizes = {}
    resources = _rows(tables["resources"], "code", "weight_kg", "volume_m3", "divisible", "cargo_class")
    for code, unit_kg, unit_m3, divisible, cargo_class in resources:
        if code in wanted:
            packing = packed.get(code)
            units = max((units_held(room, unit_kg, unit_m3, packing) for room in holds(cargo_class)), default=0.0)
            least = packing.units if packing else 0 if divisible else 1
            sizes[code] = units if units > least * (1 - SLACK) else inf
    return sizes


def _loads_fit(tables: Tables, depth: Mapping[Any, int]) -> None:
    """Count full loads of the best loader for what can be supplied. No plan that brings it all has fewer trips."""
    needs, bom, report = (tables["demands"], tables["orders"]), tables["bom"], tables["bom"].report
    sizes = _load_sizes(tables, {*bom.values["component"], *(code for one in needs for code in one.values["resource"])})
    stock: defaultdict[str, float] = defaultdict(float)
    for name in ("stock", "arrivals"):
        for resource, quantity in _rows(tables[name], "resource", "quantity"):
            stock[resource] += quantity
    bought = {code for code, hours in _rows(tables["resources"], "code", "lead_time_h") if hours is not None}
    made = set(tables["routings"].values["product"]) - bought
    endless = made | bought if tables["orders"].rows else set()
    needed: defaultdict[str, float] = defaultdict(float)

    def loads(resource: str, quantity: float) -> float:
        return (quantity if resource in endless else min(quantity, stock[resource])) / sizes[resource]

    def need(given: Given, index: int, resource: str, quantity: float, most: int) -> None:
        needed[resource] += quantity
        if (count := loads(resource, quantity)) > most:
            message = phrase(
                "This takes {count:,.0f} full loads of '{resource}' on the largest loader, and at most {most:,} are "
                "planned for one row. Check the quantity, the resource's weight and volume, and their units.",
                count=count,
                resource=resource,
                most=most,
            )
            given.refuse("quantity", index, message)

    for given in needs:
        for index, (resource, quantity) in enumerate(_rows(given, "resource", "quantity")):
            need(given, index, resource, quantity, limits.MAX_LOADS_OF_A_ROW)
    lines = sorted(enumerate(_rows(bom, "product", "component", "quantity")), key=lambda line: -depth[line[1][0]])
    for index, (product, component, each) in lines if endless else ():
        if product in made and not report.mistakes:  # a line serves every order, so only the plant's cap holds for it
            need(bom, index, component, max(needed[product] - stock[product], 0) * each, limits.MAX_LOADS)
    total = sum(loads(resource, quantity) for resource, quantity in needed.items() if resource in sizes)
    if total > limits.MAX_LOADS and not report.mistakes:
        message = phrase(
            "The demands and orders take {total:,.0f} full loads on the largest loaders, and at most {most:,} are"
            " planned. Check the quantities, weights and units, or plan fewer at a time.",
            total=total,
            most=limits.MAX_LOADS,
        )
        report.refuse("orders" if tables["orders"].rows else "demands", message, column="quantity")
