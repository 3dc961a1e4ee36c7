"""Deleting old plans, and what only they needed."""

from datetime import datetime

from django.db import transaction
from django.db.models import Q

from planning.models import Plan, Run
from planning.models.runs import ACTIVE
from plant.models import Plant
from plant.services import lock_plant


def prune_plans(plant: Plant, keep: int, made_before: datetime) -> int:
    """Delete the plans made before a moment, and count them.

    The newest `keep` stay, and so do the published plan and any that a run is working from.
    """
    older = list(plant.plans.order_by("-id").values_list("pk", "created_at")[keep:])
    deleted = sum(_delete_plan(plant, pk) for pk, created_at in reversed(older) if created_at < made_before)
    _delete_leftovers(plant, made_before)
    return deleted


@transaction.atomic  # one for each plan, so that other writers wait for one at most
def _delete_plan(plant: Plant, pk: int) -> bool:
    lock_plant(plant.pk)
    plan = Plan.objects.filter(pk=pk, is_published=False).select_related("run").first()
    if plan is None or plant.runs.filter(parent_plan=pk, state__in=ACTIVE).exists():
        return False
    plan.delete()  # one statement a table, as long as no signal listens for the deletion of a plan's rows
    plan.run.delete()
    return True


@transaction.atomic
def _delete_leftovers(plant: Plant, ended_before: datetime) -> None:
    lock_plant(plant.pk)
    ended = plant.runs.filter(plan=None).exclude(state__in=ACTIVE)
    comparison = Q(kind=Run.Kind.COMPARE, state=Run.State.SUCCEEDED)
    still_shown = Q(parent_plan__isnull=False) | Q(orders=0, snapshot__in=plant.plans.values("snapshot"))
    ended.filter(comparison).exclude(still_shown).delete()
    last_night = plant.nights.exclude(run=None).values("run")[:1]  # the dashboard shows its failure
    ended.exclude(comparison).filter(finished_at__lt=ended_before).exclude(pk__in=last_night).delete()
    plant.snapshots.filter(runs=None, plans=None).only("pk").delete()
