"""A driver's own tasks."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from frontend.views.pages import page, show
from haulplan.accounts.rights import Right, loader_of
from planning.services.drivers import own_tasks
from plant.models import Plant


@page(Right.DRIVE)
def my_tasks(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    plan = plant.plans.filter(is_published=True).first()
    rows = [(plan.clock.moment(task.seconds), task) for task in own_tasks(request.user, plan)] if plan else []
    return show(request, "my_tasks", plant, published=plan, loader=loader_of(request.user, plant), rows=rows)
