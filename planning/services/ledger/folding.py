"""Master data with the ledger in it: the plant as it is now, for a full planning to start from."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Max

from planning.engine.plan import CRUMB
from planning.models import Entry, Folding, Plan
from planning.models.ledger import Entries
from planning.services.ledger.books import Books, Shelf
from planning.services.ledger.implied import DATED, PREFIX, closure_of, entry_of
from planning.services.ledger.opening import opened_at
from planning.services.ledger.unfinished import with_its_resources
from planning.services.ledger.whereabouts import outages_in, positions_in
from planning.services.ledger.worksheet import ABOARD
from plant.models import Plant
from plant.tables import TABLES, Dataset

Row = dict[str, Any]
POSITION_HOLDS = timedelta(hours=2)  # after that a loader is taken to be back at its own place
NEVER = datetime.max.replace(tzinfo=UTC)


def next_folding(plant: Plant) -> Folding:
    """All that is reported so far, not yet saved. The plan starts after the last report."""
    since = opened_at(plant)
    last_entry = plant.ledger.aggregate(last=Max("pk"))["last"] or 0
    reports = plant.ledger.filter(time__gte=since, pk__lte=last_entry).standing().exclude(kind=Entry.Kind.POSITION)
    latest = reports.aggregate(last=Max("time"))["last"]
    start = max(plant.start, latest.replace(microsecond=0) + timedelta(seconds=1)) if latest else plant.start
    return Folding(plant=plant, start=start, since=since, last_entry=last_entry)


def folding_of(plan: Plan) -> Folding | None:
    """That of the full planning from which a plan descends."""
    family = Plan.objects.filter(plant=plan.plant_id, start=plan.start)
    rows = {row[0]: row[1:] for row in family.values_list("pk", "parent", "run__at_s", "created_at")}
    parent, at_s, made_at = rows[plan.pk]
    while at_s is not None and parent in rows:
        parent, at_s, made_at = rows[parent]
    return Folding.objects.filter(plant=plan.plant_id, start=plan.start, made_at__lte=made_at).order_by("pk").last()


def entries_of(folding: Folding) -> Entries:
    """As they stood then: a later reversal does not reach back."""
    return _counted(folding).standing(folding.last_entry)


def _counted(folding: Folding) -> Entries:
    return Entry.objects.filter(plant=folding.plant_id, time__gte=folding.since, pk__lte=folding.last_entry)


def folded(dataset: Dataset, folding: Folding | None) -> Dataset:
    if folding is None or not folding.last_entry:
        return dataset
    entries = entries_of(folding)
    books = Books(entries)
    rows = {
        name: list(dataset.rows(name)) for name in ("locations", "loaders", "stock", "arrivals", "demands", "orders")
    }
    stored_ends = {row["code"]: row["until"] for row in dataset.rows("closures")}
    implied = {entry_of(code) for name in DATED for code in dataset.columns(name)["code"]} - {None}
    anew = set(_counted(folding).filter(pk__in=implied).values_list("pk", flat=True))
    for name in DATED:  # what follows from these entries is in the books, unless they are reversed
        rows[name] = [row for row in dataset.rows(name) if entry_of(row["code"]) not in anew]
    loaders = {row["code"] for row in rows["loaders"]}
    for outage in outages_in(entries):
        row = closure_of(outage, stored_ends.get(f"{PREFIX}{outage.entry.pk}"))
        if row and row["loader"] in loaders and (row["until"] or NEVER) > folding.start:
            rows["closures"].append(_row("closures", row))
    _fulfil(rows, books)
    known = _known_resources(dataset)
    _move_stock(rows, books, known)
    _place_loaders(rows, books, known, entries.filter(time__gte=folding.start - POSITION_HOLDS))
    tables = {
        name: {title: [row[title] for row in table] for title in TABLES[name].names} for name, table in rows.items()
    }
    settings = {**dataset.settings, "start": folding.start}
    return with_its_resources(replace(dataset, settings=settings, tables={**dataset.tables, **tables}))


def _row(table: str, cells: Row) -> Row:
    return {column.name: column.default for column in TABLES[table].columns} | cells


def _known_resources(dataset: Dataset) -> set[str]:
    routings = dataset.columns("routings")
    steps = (f"{product}#{step}" for product, step in zip(routings["product"], routings["step"], strict=True))
    return {*dataset.columns("resources")["code"], *steps}


def _fulfil(rows: dict[str, list[Row]], books: Books) -> None:
    for table, column in (("demands", "demand"), ("orders", "order")):
        for row in rows[table]:
            row["quantity"] = (
                round(row["quantity"] - done, 9)
                if (done := books.fulfilled[table].get(row["code"]))
                else row["quantity"]
            )
        complete = {row["code"] for row in rows[table] if row["quantity"] <= CRUMB}
        rows[table] = [row for row in rows[table] if row["code"] not in complete]
        rows["cancellations"] = [row for row in rows["cancellations"] if row[column] not in complete]


def _move_stock(rows: dict[str, list[Row]], books: Books, resources: set[str]) -> None:
    """A take beyond all that is listed was of something bought, and leaves the shelf empty."""
    locations = {row["code"] for row in rows["locations"]}
    for (location, resource), quantity in books.gains.items():
        if location in locations and resource in resources:
            rows["stock"].append(_row("stock", {"location": location, "resource": resource, "quantity": quantity}))
    lots = defaultdict[Shelf, list[Row]](list)
    for row in (*rows["stock"], *rows["arrivals"], *rows["corrections"]):
        if (shelf := (row["location"], row["resource"])) in books.takes and row["quantity"] > 0:
            lots[shelf].append(row)
    for shelf, there in lots.items():
        for time, quantity in sorted(books.takes[shelf]):
            for lot in sorted(there, key=lambda lot: _turn(lot, time)):
                share = min(quantity, lot["quantity"])
                lot["quantity"], quantity = round(lot["quantity"] - share, 9), quantity - share
    rows["corrections"] = [row for row in rows["corrections"] if row["quantity"]]
    rows["stock"] = [row for row in rows["stock"] if row["quantity"] or "#" not in row["resource"]]


def _turn(lot: Row, time: datetime) -> tuple[bool, datetime, datetime]:
    """What could be had at the time, and of that what must go soonest."""
    comes, goes = lot.get("time") or time, lot.get("collect_by") or NEVER
    return not comes <= time <= goes, goes if comes <= time else NEVER, comes


def _place_loaders(rows: dict[str, list[Row]], books: Books, resources: set[str], recent: Entries) -> None:
    """Loaders start where they last were, unless they must return to their own place. Their cargo lies there too."""
    positions, places = positions_in(recent), {}
    for row in rows["loaders"]:
        at = positions.get(row["code"])
        places[row["code"]] = {"x": at.x, "y": at.y} if at else {"x": row["x"], "y": row["y"]}
        if not row["returns"]:
            row.update(places[row["code"]])
    locations = {row["code"] for row in rows["locations"]}
    for (loader, resource), quantity in books.aboard.items():
        if loader in places and resource in resources:
            if (code := loader + ABOARD) not in locations:
                locations.add(code)
                rows["locations"].append(_row("locations", {"code": code, "kind": "warehouse", **places[loader]}))
            rows["stock"].append(_row("stock", {"location": code, "resource": resource, "quantity": quantity}))
