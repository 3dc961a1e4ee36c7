"""The map and the other views of the fleet, with a plan or before there is one."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from accounts.rights import Right
from frontend.views.pages import page, plant_and_plan, show
from planning.models import Run
from planning.models.runs import ACTIVE, RunMethod
from planning.services import read_comparison


@page(Right.READ)
def live(request: HttpRequest, code: str) -> HttpResponse:
    plant, plan = plant_and_plan(code)
    return show(request, "live", plant, plan=plan if plan and plan.is_published else None)


@page(Right.READ)
def timeline(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    return show(request, "timeline", plant, plan=plan)


@page(Right.READ)
def figures(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    return show(request, "figures", plant, plan=plan)


@page(Right.READ)
def plant_map(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    runs = plant.runs.filter(kind__in=(Run.Kind.PLAN, Run.Kind.RESOLVE_QUEUES), what_if=False)
    runs = runs.exclude(state=Run.State.CANCELLED)
    newest = runs.filter(state__in=ACTIVE).first() or runs.first()
    noteworthy = newest if newest and newest.state != Run.State.SUCCEEDED else None
    comparable = plan and plan.run.method != RunMethod.PAPER and plan.run.at_s is None
    comparison = read_comparison(plan) if plan and comparable else None
    return show(request, "map", plant, plan=plan, run=noteworthy, comparison=comparison)
