"""From when on the ledger counts. Master data describes the plant at the start that someone gave it."""

import hashlib
from datetime import datetime

from django.db.models import Sum
from django.utils import timezone

from accounts.history import Action
from planning.models import Entry, Opening
from planning.models.ledger import Entries
from plant.models import Plant, rows_of


def opened_at(plant: Plant) -> datetime:
    """The plant's start, but not as the nightly replan has moved it, which changes no row.

    An import that has that same start is a new count only if its stock differs: else it is an export come back.
    """
    opening = Opening.objects.filter(plant=plant, rolled_to=plant.start).first()
    if opening is None:
        return plant.start
    imported = plant.history.filter(action=Action.IMPORT, time__gt=opening.rolled_at).exists()
    return plant.start if imported and _stock_digest(plant) != opening.stock_digest else opening.time


def keep_opening(plant: Plant, new_start: datetime) -> None:
    """Call this before the start is moved."""
    kept = {"time": opened_at(plant), "rolled_at": timezone.now(), "stock_digest": _stock_digest(plant)}
    Opening.objects.update_or_create(plant=plant, defaults={"rolled_to": new_start, **kept})


def counting(plant: Plant) -> Entries:
    """The entries that master data does not have in it."""
    return Entry.objects.filter(plant=plant, time__gte=opened_at(plant)).standing()


def _stock_digest(plant: Plant) -> str:
    shelves = rows_of(plant, "stock").order_by().values_list("location__code", "resource__code")
    return hashlib.sha256(repr(sorted(shelves.annotate(Sum("quantity")))).encode()).hexdigest()
