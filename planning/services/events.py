"""What a dispatcher reports, and the changes of master data that it comes to."""

import random
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from planning.engine.options import Options
from planning.models import Plan, Run
from planning.services.actuals import implied_changes
from planning.services.replans import AT_ONCE, ChangesJson, apply_changes, base_of, joined, now_s, start_replan
from plant.tables import Dataset

Event = Mapping[str, Any]  # `kind`, and the fields of that kind
RUSH_PRIORITY = 10
_CODE_SIGNS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that could be read as another
_CLOSABLE = ("loader", "location", "road")


class EventKind(NamedTuple):
    label: Promise
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_NEED = ("location", "resource", "quantity", "due"), ("priority", "code")
_SPAN = ("time", "until", "note")
KINDS = {
    "rush_demand": EventKind(gettext_lazy("Rush demand"), *_NEED),
    "rush_order": EventKind(gettext_lazy("Rush order"), *_NEED),
    "loader_out": EventKind(gettext_lazy("Loader out"), ("loader",), _SPAN),
    "road_closed": EventKind(gettext_lazy("Road closed"), ("road",), _SPAN),
    "dock_closed": EventKind(gettext_lazy("Docks closed"), ("location",), _SPAN),
    "reopening": EventKind(gettext_lazy("Back in use"), (), (*_CLOSABLE, "time")),
    "late_arrival": EventKind(gettext_lazy("Late arrival"), ("arrival", "time")),
    "stock_correction": EventKind(gettext_lazy("Stock correction"), ("location", "resource", "quantity"), ("note",)),
    "cancellation": EventKind(gettext_lazy("Cancellation"), (), ("demand", "order", "note")),
    "pin": EventKind(gettext_lazy("Pin a demand"), ("demand",), ("loader", "source")),
    "unpin": EventKind(gettext_lazy("Unpin a demand"), ("demand",)),
}


class BadEvent(Exception):
    """An event does not fit the plant. The text says why."""


def report_events(
    plan: Plan,
    events: Sequence[Event],
    changes: ChangesJson | None = None,
    at_s: float | None = None,
    *,
    what_if: bool = False,
    publish: bool = False,
    user: User | None = None,
    options: Options = AT_ONCE,
) -> Run:
    """`start_replan` with the events' changes, and any others. Raises `BadEvent` too."""
    at_s = now_s(plan) if at_s is None else at_s
    base = known = base_of(plan, what_if=what_if)[0] if events else None
    if base and any(event["kind"] == "reopening" for event in events):  # what drivers have reported can be ended too
        known = apply_changes(
            base, {"upsert": {"closures": implied_changes(plan).get("upsert", {}).get("closures", [])}}
        )
    several = [changes_for(event, known, plan.clock.moment(at_s)) for event in events] if known else []
    whole = joined(changes or {}, *several) if several else changes or {}
    return start_replan(plan, whole, at_s, what_if=what_if, publish=publish, user=user, options=options, base=base)


def changes_for(event: Event, base: Dataset, now: datetime) -> ChangesJson:
    """The rows are still to be checked. A time without an offset is on the plant's clock."""
    given = {name: value for name, value in event.items() if value not in (None, "")}
    kind = given.pop("kind")
    match kind:
        case "rush_demand" | "rush_order":
            table = "demands" if kind == "rush_demand" else "orders"
            if given.get("code") in base.columns(table)["code"]:
                raise BadEvent(_("The code '%(code)s' is taken. Choose another, or leave it empty.") % given)
            return _added(base, table, "RUSH", {"priority": RUSH_PRIORITY, **given})
        case "loader_out" | "road_closed" | "dock_closed":
            return _added(base, "closures", "C", {"from": given.pop("time", now), **given})
        case "stock_correction":
            return _added(base, "corrections", "K", {"time": now, **given})
        case "cancellation":
            return _added(base, "cancellations", "X", {"time": now, **given})
        case "reopening":
            return joined(*_reopened(base, given, now))
        case "late_arrival":
            return _changed(base, "arrivals", given["arrival"], time=given["time"])
        case "pin" if not given.keys() & {"loader", "source"}:
            raise BadEvent(_("Name the loader, the source, or both."))
    pins = {"pinned_loader": given.get("loader"), "pinned_source": given.get("source")}
    return _changed(base, "demands", given["demand"], **pins)


def _added(base: Dataset, table: str, prefix: str, row: Mapping[str, Any]) -> ChangesJson:
    """The code is drawn at random, because other open proposals add rows too."""
    while True:
        code = f"{prefix}-{''.join(random.SystemRandom().choices(_CODE_SIGNS, k=5))}"
        if code not in base.columns(table)["code"]:
            return {"upsert": {table: [{"code": code, **row}]}}


def _changed(base: Dataset, table: str, code: str, **cells: Any) -> ChangesJson:
    if code not in base.columns(table)["code"]:
        message = _("The plant's table %(table)s has no code '%(code)s'. Rows that orders add cannot be changed.")
        raise BadEvent(message % {"table": table, "code": code})
    return {"upsert": {table: [{"code": code, **cells}]}}


def _reopened(base: Dataset, given: Event, now: datetime) -> Iterator[ChangesJson]:
    """End what is closed at that time. A closure that is still to begin stays."""
    named = [name for name in _CLOSABLE if name in given]
    if len(named) != 1:
        raise BadEvent(_("Name one loader, one location or one road."))
    name, until = named[0], given.get("time", now)
    until = until if until.tzinfo else until.replace(tzinfo=base.zone)
    closed = [
        row
        for row in base.rows("closures")
        if row[name] == given[name] and row["from"] <= until and (row["until"] is None or row["until"] > until)
    ]
    if not closed:
        raise BadEvent(_("'%(code)s' is not closed or out at that time.") % {"code": given[name]})
    rows = ({"code": row["code"], name: row[name], "from": row["from"], "until": until} for row in closed)
    return ({"upsert": {"closures": [row]}} for row in rows)
