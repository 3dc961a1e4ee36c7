"""Taking a count: what stock means for the plant's present when it is sent."""

import json
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import Q
from django.db.models.signals import post_delete, post_save
from django.utils.translation import gettext as _

from accounts import history
from planning.models import Closing, Count, Nightly, Opening
from planning.services.ledger.clock import plant_now, simulated_clock
from planning.services.ledger.closing import last_entry_of
from planning.services.ledger.counted_cargo import settle_cargo, unsettle_cargo
from planning.services.ledger.counts import OPEN_NEEDS, Counts
from plant.counts import NEEDS, Before, Key, Sent, cancelled_needs, quantities_sent, quantities_withdrawn, stock_totals
from plant.database import delete_rows
from plant.models import MODELS, Plant, Stock, rows_of
from plant.references import resource_code
from plant.services import mark_changed
from plant.tables import Mistake, Refused

WHOLE: Collection[Key] = (("", ""),)


def listen() -> None:
    quantities_sent.connect(take_count)
    quantities_withdrawn.connect(withdraw_count)
    post_save.connect(count_shelf, Stock)
    post_delete.connect(count_shelf, Stock)


def take_count(plant: Plant, sent: Sent, before: Before, **signal: Any) -> dict[str, Any]:
    """Stock is a count at the time that its sender gives, or else at a new start that comes with it, or else now.

    Stock that is sent again as it is stored, with no time of its own, is a repeat. Gives what
    `withdraw_count` needs, or nothing if no count was taken.
    """
    opening = Opening.objects.filter(plant=plant).first() or Opening(plant=plant, time=before.start)
    earlier, is_opened = _as_json(plant, opening), False
    if sent.has("stock"):
        after = stock_totals(plant)
        changed = {shelf for shelf in {*after, *before.stock} if after.get(shelf) != before.stock.get(shelf)}
        has_start = "settings" in sent.tables
        is_opened = has_start and plant.start != opening.time and bool(changed or plant.start != before.start)
        if sent.counted_at:
            check_time_of_count(plant, sent.counted_at, plant.start)
        if is_opened or sent.counted_at:
            _open(plant, opening, sent, is_opened)
        elif changed and _is_in_operation(plant):
            # A file that comes with its old start still has the old figures for all that it does not change.
            _count_now(plant, changed if has_start and "stock" in sent.tables else _keys(sent, "stock"))
    _drop_cancellations(plant, sent, before, is_opened)
    if is_opened:
        earlier["settled"] = settle_cargo(plant, sent.counted_at or plant.start)
    return earlier if plant.counts.filter(revision__gt=plant.revision).exists() else {}


def withdraw_count(plant: Plant, replaced: dict[str, Any], revision: int, **signal: Any) -> None:
    """The counts are again as before an import, but for those that were taken after it."""
    plant.counts.filter(revision__lte=revision).delete()
    later = set(plant.counts.values_list("table", "code", "resource"))
    counts = [Count(plant=plant, **facts) for facts in replaced["counts"]]
    kept = (one for one in counts if not later & {(one.table, one.code, one.resource), (one.table, "", "")})
    Count.objects.bulk_create(kept, 1000)
    if (OPEN_NEEDS, "", "") not in later:
        Opening.objects.update_or_create(plant=plant, defaults=replaced["opening"])
    plant.closings.all().delete()  # they have left out what the withdrawn counts had in them
    unsettle_cargo(plant, replaced.get("settled", ()))
    mark_changed(plant.pk)


def check_time_of_count(plant: Plant, time: datetime, start: datetime) -> None:
    """Raises `Refused`. Stock may be given ahead for the start that comes with it."""
    if time > max(plant_now(plant), start):
        message = _("This is in the future. Give the time at which the stock was counted.")
        raise Refused([Mistake("stock", None, "counted_at", time.isoformat(), message)])


def assumed_time_of_count(plant: Plant, start: datetime | None) -> datetime | None:
    """For changed stock that comes with this start or with none, and has no time of its own. None means now."""
    if start and start != Counts(plant).opening.time:
        return start
    return None if _is_in_operation(plant) else plant.start


def count_shelf(instance: Stock, raw: bool = False, **signal: Any) -> None:
    """A shelf's only row that is saved or deleted by itself says what lies there now."""
    plant = None if raw else Plant.objects.filter(pk=instance.plant_id).first()
    if plant is None or not _is_in_operation(plant):
        return
    stored = Stock.objects.filter(plant=plant, location=instance.location_id, resource=instance.resource_id)
    if not stored.filter(step=instance.step).exclude(pk=instance.pk).exists():
        _count_now(plant, [(instance.location.code, instance.resource_code)])


def _as_json(plant: Plant, opening: Opening) -> dict[str, Any]:
    counts = plant.counts.values("table", "code", "resource", "time", "last_entry", "revision")
    facts = {"counts": list(counts), "opening": {"time": opening.time, "reports_from": opening.reports_from}}
    return json.loads(json.dumps(facts, default=datetime.isoformat))


def _is_in_operation(plant: Plant) -> bool:
    """Until then, stock is being prepared, and describes the start."""
    return bool(
        last_entry_of(plant.pk)
        or simulated_clock(plant)
        or Nightly.objects.filter(plant=plant, enabled=True).exists()
        or plant.plans.filter(is_published=True, run__at_s__isnull=False).exists()
    )


def _keys(sent: Sent, table: str) -> Collection[Key]:
    return WHOLE if table in sent.tables else sent.rows.get(table, ())


def _open(plant: Plant, opening: Opening, sent: Sent, has_new_start: bool) -> None:
    """Demands and orders that come with a new start are the quantities that were open at the count."""
    time = sent.counted_at or plant.start
    _count(plant, "stock", _keys(sent, "stock"), time, 0)
    for table in NEEDS if has_new_start else ():
        _count(plant, table, _keys(sent, table), time, 0)
    if has_new_start or any(map(sent.has, NEEDS)):
        _count(plant, OPEN_NEEDS, WHOLE, time, 0)
    opening.time = plant.start if has_new_start else opening.time
    opening.reports_from = opening.reports_from and min(opening.reports_from, time)
    opening.save()
    if not sent.has("corrections"):
        _drop_corrections(plant, _keys(sent, "stock"), Q(time__lt=time))


def _count_now(plant: Plant, shelves: Collection[Key]) -> None:
    """Reports whose phones are a little ahead have happened by now, too."""
    last_entry, now = last_entry_of(plant.pk), plant_now(plant)
    ahead = plant.ledger.filter(kind__in=("done", "short", "received"), time__gt=now).values_list("time", flat=True)
    time = max(ahead, default=now)
    _count(plant, "stock", shelves, time, last_entry)
    _drop_corrections(plant, shelves, Q(time__lte=time))


def _count(plant: Plant, table: str, keys: Collection[Key], time: datetime, last_entry: int) -> None:
    stored = {(one.code, one.resource): one for one in Count.objects.filter(plant=plant, table=table)}
    gone = stored if keys == WHOLE else {key: stored[key] for key in keys if key in stored}
    if {key: (one.time, one.last_entry) for key, one in gone.items()} == dict.fromkeys(keys, (time, last_entry)):
        return
    mark_changed(plant.pk)
    revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
    facts = {"plant": plant, "table": table, "time": time, "last_entry": last_entry, "revision": revision}
    delete_rows(Count, [one.pk for one in gone.values()])
    Count.objects.bulk_create((Count(code=code, resource=resource, **facts) for code, resource in keys), 1000)
    Closing.objects.filter(plant=plant, until__gte=time).delete()  # they have summed up what the count now divides


def _drop_corrections(plant: Plant, shelves: Collection[Key], dated: Q) -> None:
    rows = rows_of(plant, "corrections").filter(dated).values_list("pk", "location__code", resource_code("corrections"))
    counted = set(shelves)
    _drop(plant, "corrections", [pk for pk, *shelf in rows if shelves == WHOLE or tuple(shelf) in counted])


def _drop_cancellations(plant: Plant, sent: Sent, before: Before, is_opened: bool) -> None:
    """A cancellation is about the demand or order that had its code then, and does not pass to a new one."""
    if not before.cancelled:
        return
    due, now, counts, gone = cancelled_needs(plant), plant_now(plant), Counts(plant), []
    rows = rows_of(plant, "cancellations").values_list("pk", "time", "demand__code", "order__code")
    for pk, time, demand, order in rows:
        table, code = need = ("demands", demand) if demand else ("orders", order)
        if need in before.cancelled and (table in sent.tables or (code, "") in sent.rows.get(table, ())):
            is_counted = counts.has_needs_after(time)
            is_another = due[need] != before.cancelled[need] and (is_counted or time <= before.cancelled[need] < now)
            if is_another or (is_opened and is_counted and not sent.has("cancellations")):
                gone.append(pk)
    _drop(plant, "cancellations", gone)


def _drop(plant: Plant, table: str, ids: list[int]) -> None:
    if ids:
        delete_rows(MODELS[table], ids)
        history.record_bulk(plant, None, table, created=0, updated=0, deleted=len(ids))
        mark_changed(plant.pk)
