"""Trying changes on a copy, and two plans side by side."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.rights import Right
from frontend.event_fields import HINTS, event_fields
from frontend.views.history import PAGE_SIZE
from frontend.views.pages import page, plant_and_plan, show
from planning.models import Plan, Run
from planning.services import load_scenario
from planning.services.events import KINDS
from planning.services.replans import now_s
from planning.services.what_ifs import MAX_FLEET, WHAT_IF_OPTIONS, what_ifs_of

PLANS_OFFERED = 100


@page(Right.READ)
def what_ifs(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    rows = Paginator(what_ifs_of(plant), PAGE_SIZE).get_page(request.GET.get("page"))
    return show(request, "what_ifs", plant, plan=plan, rows=rows, **(_form(plan) if plan else {}))


def _form(plan: Plan) -> dict[str, Any]:
    at_s = now_s(plan)
    return {
        "kinds": [
            {"name": name, "label": kind.label, "hint": HINTS[name], "fields": event_fields(plan, name, {})}
            for name, kind in KINDS.items()
        ],
        "fleet": len(load_scenario(plan).loaders),
        "max_fleet": MAX_FLEET,
        "seconds": WHAT_IF_OPTIONS.seconds,
        "now": plan.clock.moment(at_s),
        "is_over": at_s > plan.finish_s,
    }


@page(Right.READ, pk_of=Run)
def what_if(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("plant", "plan"), pk=pk, what_if=True)
    if hasattr(run, "plan"):
        return redirect(reverse("plan-side-by-side", args=[run.plan.pk]))
    return show(request, "what_if", run.plant, run=run)


@page(Right.READ)
def side_by_side(request: HttpRequest, **address: Any) -> HttpResponse:
    """By default a plan stands beside its parent, or else beside the published or the newest other one."""
    plant, plan = plant_and_plan(**address)
    plans = plant.plans.select_related("run", "plant")

    def chosen(name: str) -> Plan | None:
        number = request.GET.get(name, "")
        if number and not (number.isascii() and number.isdigit() and len(number) < 19):
            raise Http404
        return get_object_or_404(plans, pk=number) if number else None

    plan, against = chosen("plan") or plan, chosen("against")
    if plan and not against:
        against = plan.parent or plans.exclude(pk=plan.pk).order_by("-is_published", "-id").first()
    sides = [against, plan] if plan and against else []
    offered = sorted({*plans[:PLANS_OFFERED], *sides}, key=lambda one: -one.pk)
    begins = plan.clock.moment(plan.run.at_s or 0) if plan else None
    facts: dict[str, Any] = {
        "sides": sides,
        "offered": offered,
        "with_orders": any(one.has_orders for one in sides),
        "begins": begins,
    }
    return show(request, "side_by_side", plant, plan=plan, against=against, **facts)
