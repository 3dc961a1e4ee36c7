"""A replan's changes in sentences."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _

from planning.models import Entry, Run
from planning.services.ledger.whereabouts import entry_of
from planning.services.ledger.work import MAKE, UNLOAD
from planning.services.replans import ChangesJson

SPELLED_OUT = 5  # rows of one table; more are only counted
_TIMES = ("due", "from", "until", "time")


def describe_run(run: Run) -> list[str]:
    """Its own changes, and then those that follow from reports, such as a breakdown."""
    zone = ZoneInfo(run.plant.time_zone)
    implied = _unless_changed(run.implied_changes, run.changes)
    told = [text for part in (run.changes, implied) for text in _sentences(part, zone)]
    cause = Entry.objects.filter(pk=run.raised_by, plant=run.plant_id).first() if run.raised_by else None
    return [*told, *_report_in_words(cause, zone)] if cause else told


def _unless_changed(implied: ChangesJson, changes: ChangesJson) -> ChangesJson:
    """A dispatcher who ends a reported breakdown has the last word on its closure."""
    own = {(table, row.get("code")) for table, rows in changes.get("upsert", {}).items() for row in rows}
    upsert = implied.get("upsert", {})
    kept = {table: [row for row in rows if (table, row["code"]) not in own] for table, rows in upsert.items()}
    return {**implied, "upsert": kept}


def _report_in_words(entry: Entry, zone: ZoneInfo) -> Iterator[str]:
    """Of a report that has raised a proposal, unless a dated row tells of it."""
    template = {
        (MAKE, Entry.Kind.STARTED): _("%(resource)s at %(location)s runs late until %(until)s"),
        (MAKE, Entry.Kind.DONE): _("%(resource)s at %(location)s was done on %(time)s, not on %(due)s"),
        (MAKE, Entry.Kind.SHORT): _("%(location)s has made %(quantity)g of %(planned)g %(resource)s"),
        (MAKE, Entry.Kind.BLOCKED): _("The work on %(resource)s at %(location)s is blocked"),
        (UNLOAD, Entry.Kind.SHORT): _(
            "%(loader)s has unloaded %(quantity)g of %(planned)g %(resource)s at %(location)s"
        ),
    }.get((entry.action, Entry.Kind(entry.kind)))
    if template:
        times = {"time": entry.time, "until": entry.until, "due": entry.planned_at}
        facts = {name: getattr(entry, name) for name in ("loader", "location", "resource", "quantity")}
        yield template % (facts | _written(times, zone) | {"planned": entry.planned_quantity})


def describe_changes(changes: ChangesJson, time_zone: str) -> list[str]:
    return list(_sentences(changes, ZoneInfo(time_zone)))


def _sentences(changes: ChangesJson, zone: ZoneInfo) -> Iterator[str]:
    for table, rows in sorted(changes.get("upsert", {}).items()):  # PostgreSQL keeps keys in an order of its own
        told = [_tell(table, _written(row, zone)) for row in rows[: SPELLED_OUT + 1]]
        if len(told) <= SPELLED_OUT and all(told):
            yield from told
        elif table == "loaders" and all("speed_m_s" in row for row in rows):
            yield _("Loaders added or replaced: %(codes)s") % {"codes": _listed(rows, "code")}
        elif table == "closures" and all(row.get("loader") and row.get("from") for row in rows):
            yield _("Loaders that are out: %(codes)s") % {"codes": _listed(rows, "loader")}
        else:
            yield _("Rows added or changed in %(table)s: %(count)s") % {"table": table, "count": len(rows)}
    for table, rows in sorted(changes.get("delete", {}).items()):
        if table == "loaders":
            yield _("Loaders taken out: %(codes)s") % {"codes": _listed(rows, "code")}
        else:
            yield _("Rows deleted from %(table)s: %(count)s") % {"table": table, "count": len(rows)}
    for table in changes.get("replace", {}):
        yield _("The table %(table)s is replaced") % {"table": table}
    for name, value in changes.get("settings", {}).items():
        yield _("The setting %(name)s becomes %(value)s") % {"name": name, "value": value}


def _listed(rows: Sequence[Mapping[str, Any]], column: str) -> str:
    facts = {"codes": ", ".join(str(row.get(column)) for row in rows[:SPELLED_OUT]), "count": len(rows) - SPELLED_OUT}
    return (_("%(codes)s and %(count)s more") if len(rows) > SPELLED_OUT else "%(codes)s") % facts


def _written(row: Mapping[str, Any], zone: ZoneInfo) -> dict[str, str]:
    words = {name: f"{cell:.9g}" if isinstance(cell, float) else str(cell or "") for name, cell in row.items()}
    for name in words.keys() & _TIMES:
        with suppress(ValueError):  # tables take times in more notations, and those stay as they were sent
            moment = datetime.fromisoformat(words[name])
            # Translators: a day and time in the notation of Django's `date` filter.
            words[name] = format_date(moment.astimezone(zone) if moment.tzinfo else moment, _("j M, H:i"))
    return words


def _tell(table: str, row: dict[str, str]) -> str:
    """Empty for a row that no event gives."""
    filled = {name for name, word in row.items() if word}
    for template in _templates(table, row, filled):
        with suppress(KeyError):
            sentence = template % {name: row[name] for name in filled}
            return f"{sentence} ({row['note']})" if "note" in filled else sentence
    return ""


def _templates(table: str, row: dict[str, str], filled: set[str]) -> list[str]:
    """The first whose gaps the row can fill is taken."""
    if table == "closures" and "from" not in filled:
        return [
            _("Loader %(loader)s is back from %(until)s"),
            _("The docks of %(location)s are open again from %(until)s"),
            _("Road %(road)s is open again from %(until)s"),
        ]
    if table == "cancellations" and entry_of(row.get("code", "")):
        return [_("Demand %(demand)s is already fetched, by an earlier plan")]
    if table == "demands" and "pinned_loader" in row and filled == {"code"}:
        return [_("Demand %(code)s is unpinned")]
    return {
        "closures": [
            _("Loader %(loader)s is out from %(from)s until %(until)s"),
            _("Loader %(loader)s is out from %(from)s"),
            _("The docks of %(location)s are closed from %(from)s until %(until)s"),
            _("The docks of %(location)s are closed from %(from)s"),
            _("Road %(road)s is closed from %(from)s until %(until)s"),
            _("Road %(road)s is closed from %(from)s"),
        ],
        "demands": [
            _("Demand %(code)s: %(quantity)s of %(resource)s to %(location)s by %(due)s"),
            _("Demand %(code)s is pinned to loader %(pinned_loader)s and source %(pinned_source)s"),
            _("Demand %(code)s is pinned to loader %(pinned_loader)s"),
            _("Demand %(code)s is pinned to source %(pinned_source)s"),
            _("Demand %(code)s is due on %(due)s"),
        ],
        "orders": [
            _("Order %(code)s: %(quantity)s of %(resource)s to %(location)s by %(due)s"),
            _("Order %(code)s is due on %(due)s"),
        ],
        "locations": [_("Docks at %(code)s: %(docks)s")],
        "shifts": [_("The calendar %(calendar)s works on %(days)s from %(begin)s until %(end)s")],
        "arrivals": [
            _("Arrival %(code)s: %(quantity)s of %(resource)s at %(location)s on %(time)s"),
            _("Arrival %(code)s comes on %(time)s"),
        ],
        "corrections": [_("The stock of %(resource)s at %(location)s changes by %(quantity)s")],
        "cancellations": [_("Demand %(demand)s is cancelled"), _("Order %(order)s is cancelled")],
    }.get(table, [])
