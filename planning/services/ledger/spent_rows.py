"""Dropping the dated rows that replans have made of reports, once they are over. The ledger keeps what they said."""

from datetime import datetime

from django.db import transaction

from accounts import history
from planning.models import Entry
from planning.services.ledger.whereabouts import PREFIX, entry_of
from plant.database import delete_rows
from plant.models import MODELS, Plant, rows_of
from plant.services import lock_plant

OVER_AT = {"closures": "until", "corrections": "time"}
AT_ONCE = 5000


@transaction.atomic
def drop_spent_rows(plant: Plant) -> None:
    """Those from before the published plan. No plan depends on them, so none is put out of date."""
    start = plant.plans.filter(is_published=True).values_list("start", flat=True).first()
    for table, column in OVER_AT.items() if start else ():
        over = rows_of(plant, table).filter(code__startswith=PREFIX, **{f"{column}__lt": start})
        if not over.exists():
            continue
        lock_plant(plant.pk)
        rows = [(pk, entry_of(code)) for pk, code in over.values_list("pk", "code")]
        known = _known_without_a_row(plant, sorted({number for _pk, number in rows if number}))
        if spent := [pk for pk, number in rows if number in known]:
            delete_rows(MODELS[table], spent)
            history.record_bulk(plant, None, table, created=0, updated=0, deleted=len(spent))


def _known_without_a_row(plant: Plant, numbers: list[int]) -> set[int]:
    """A breakdown that only its closure has ended needs that closure, until its loader is reported back."""
    known, repaired = set[int](), dict[str, datetime | None]()
    for first in range(0, len(numbers), AT_ONCE):
        entries = plant.ledger.filter(pk__in=numbers[first : first + AT_ONCE])
        for pk, kind, loader, time in entries.values_list("pk", "kind", "loader", "time"):
            if kind == Entry.Kind.BREAKDOWN and loader not in repaired:
                repairs = plant.ledger.filter(kind=Entry.Kind.REPAIRED, loader=loader).standing()
                repaired[loader] = repairs.values_list("time", flat=True).last()
            if kind != Entry.Kind.BREAKDOWN or (repaired[loader] or time) > time:
                known.add(pk)
    return known
