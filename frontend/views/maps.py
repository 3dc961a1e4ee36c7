"""The map page, with a plan or before there is one."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from frontend.views.pages import page, show
from planning.models import Plan, Run
from planning.models.runs import ACTIVE, RunMethod
from planning.services import read_comparison
from plant.models import Plant


@page
def plant_map(request: HttpRequest, code: str) -> HttpResponse:
    """The published plan, or else the newest."""
    plant = get_object_or_404(Plant, code=code)
    return _map(request, plant, plant.plans.select_related("run").order_by("-is_published", "-id").first())


@page
def plan_map(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.select_related("plant", "run"), pk=pk)
    return _map(request, plan.plant, plan)


def _map(request: HttpRequest, plant: Plant, plan: Plan | None) -> HttpResponse:
    runs = plant.runs.exclude(state=Run.State.CANCELLED).exclude(kind=Run.Kind.COMPARE)
    newest = runs.filter(state__in=ACTIVE).first() or runs.first()
    noteworthy = newest if newest and newest.state != Run.State.SUCCEEDED else None
    comparison = read_comparison(plan) if plan and plan.run.method != RunMethod.PAPER else None
    return show(request, "map", plant, plan=plan, run=noteworthy, comparison=comparison)
