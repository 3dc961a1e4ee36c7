"""The nightly replan. The scheduler only ticks; the database knows which nights are done."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.forms import model_to_dict
from django.utils import timezone
from django.utils.translation import gettext_noop

from accounts import history
from accounts.models import User
from planning.engine.options import Options
from planning.models import Night, Nightly, Run
from planning.models.nightly import CHOICES
from planning.models.runs import ACTIVE
from planning.services.failure_mail import FRUITLESS_NIGHT, mail_failures
from planning.services.night_clock import DAY, latest_night, moment_in, start_after
from planning.services.pruning import prune_plans
from planning.services.rolling import roll_forward
from planning.services.runs import cancel_run, start_planning, write_log
from plant.models import Plant
from plant.services import lock_plant

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replan:
    evening: date
    runs_at: datetime  # in the past if the night is still to be made up
    start: datetime


def read_nightly(plant: Plant) -> Nightly:
    """The plant's settings, or unsaved ones that are switched off and keep its start's time of day."""
    start = plant.start.astimezone(ZoneInfo(plant.time_zone)).time().replace(second=0, microsecond=0, fold=0)
    return Nightly.objects.filter(plant=plant).select_related("plant").first() or Nightly(plant=plant, starts_at=start)


@transaction.atomic
def change_nightly(plant: Plant, changes: Mapping[str, Any], user: User | None = None) -> Nightly:
    lock_plant(plant.pk)
    nightly = read_nightly(plant)
    before = model_to_dict(nightly, CHOICES)
    for name, value in changes.items():
        setattr(nightly, name, value)
    nightly.enabled_at = (nightly.enabled_at or timezone.now()) if nightly.enabled else None
    nightly.save()
    history.record_row(plant, user, "nightly", "", before, model_to_dict(nightly, CHOICES))
    return nightly


def next_replan(nightly: Nightly, now: datetime) -> Replan:
    """The replan that is due or comes next. Of several missed nights, only the last is due."""
    plant, zone = nightly.plant, ZoneInfo(nightly.plant.time_zone)
    evening = latest_night(now, nightly.runs_at, zone)
    if not nightly.enabled_at or moment_in(evening, nightly.runs_at, zone) < nightly.enabled_at:
        evening += DAY
    if last := plant.nights.first():
        evening = max(evening, last.evening + DAY)
    start = start_after(evening, nightly.runs_at, nightly.starts_at, zone)
    start = max(start, now.replace(second=0, microsecond=0), plant.start)
    return Replan(evening, moment_in(evening, nightly.runs_at, zone), start)


def failed_replan(plant: Plant) -> Run | None:
    """The last night's run, if it failed or its plan is held back, and the plant has not been planned since."""
    failed = Run.objects.filter(FRUITLESS_NIGHT, pk__in=plant.nights.values("run")[:1]).first()
    return None if failed is None or plant.plans.filter(run__gt=failed.pk, run__kind=Run.Kind.PLAN).exists() else failed


def tick_nights() -> None:
    """Begin the nights that are due, and see to those that are over. Any number of workers may do so at once."""
    now = timezone.now()
    for nightly in Nightly.objects.filter(enabled=True).select_related("plant"):
        try:
            if next_replan(nightly, now).runs_at <= now:
                _begin_night(nightly.pk, now)
        except Exception:  # one plant's trouble must not cost the others their night
            logger.exception("The nightly replan of %s could not begin", nightly.plant.code)
    mail_failures(now)
    _prune(now)


@transaction.atomic
def _begin_night(plant_id: int, now: datetime) -> None:
    lock_plant(plant_id)
    nightly = read_nightly(Plant.objects.get(pk=plant_id))
    plant, replan = nightly.plant, next_replan(nightly, now)
    if not nightly.enabled or replan.runs_at > now:
        return
    for overtaken in plant.runs.filter(night__isnull=False, state=Run.State.QUEUED):
        cancel_run(overtaken)
    roll_forward(plant, replan.start)
    run = start_planning(plant, Options(seconds=nightly.seconds), publish=nightly.publish)
    Night.objects.create(plant=plant, evening=replan.evening, run=run)
    start = f"{plant.start.astimezone(ZoneInfo(plant.time_zone)):%Y-%m-%d %H:%M}"
    write_log(run, gettext_noop("The nightly replan. The plant's start is {start}."), start=start)


def _prune(now: datetime) -> None:
    over = Night.objects.filter(pruned=False, plant__nightly__enabled=True).exclude(run__state__in=ACTIVE)
    for night in over.select_related("plant__nightly"):
        if Night.objects.filter(pk=night.pk, pruned=False).update(pruned=True):  # if cut short, the next night goes on
            nightly = night.plant.nightly
            count = prune_plans(night.plant, nightly.keep_plans, now - timedelta(days=nightly.keep_days))
            if count and (run := Run.objects.filter(night=night).first()):
                write_log(run, gettext_noop("Old plans deleted: {count}."), count=count)
