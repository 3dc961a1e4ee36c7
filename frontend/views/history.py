"""A plant's plans and runs."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.rights import Right
from frontend.views.pages import page, show
from planning.models import Run
from plant.models import Plant

PAGE_SIZE = 25


@page(Right.READ)
def plans(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    rows = Paginator(plant.plans.select_related("run"), PAGE_SIZE).get_page(request.GET.get("page"))
    return show(request, "plans", plant, rows=rows, with_orders=any(plan.has_orders for plan in rows))


@page(Right.READ)
def runs(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    rows = Paginator(
        plant.runs.select_related("plan", "study", "requested_by").defer("study__result"), PAGE_SIZE
    ).get_page(request.GET.get("page"))
    return show(request, "runs", plant, rows=rows)


@page(Right.READ, pk_of=Run)
def run(request: HttpRequest, pk: int) -> HttpResponse:
    followed = get_object_or_404(Run.objects.select_related("plant", "plan", "requested_by"), pk=pk)
    return show(request, "run", followed.plant, run=followed, log=followed.log.all())
