"""Reporting an event, and deciding on the proposal that it gives."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.rights import Right
from frontend.event_fields import HINTS, event_fields
from frontend.views.history import PAGE_SIZE
from frontend.views.pages import page, show
from planning.models import Run
from planning.services.events import KINDS
from planning.services.proposals import broken_pins, open_proposals, staleness
from planning.services.replans import now_s
from plant.models import Plant


@page(Right.DISPATCH)
def event(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    kind = request.GET.get("kind", next(iter(KINDS)))
    if kind not in KINDS:
        raise Http404
    plan = plant.plans.filter(is_published=True).select_related("run").first()
    if plan is None:
        return show(request, "event", plant)
    form = {"kind": kind, "label": KINDS[kind].label, "hint": HINTS[kind]}
    fields, now = event_fields(plan, kind, request.GET), plan.clock.moment(now_s(plan))
    return show(request, "event", plant, plan=plan, kinds=KINDS, form=form, fields=fields, now=now)


@page(Right.READ)
def proposals(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    runs = plant.runs.filter(kind=Run.Kind.REPLAN, what_if=False).select_related("plan", "requested_by")
    return show(request, "proposals", plant, rows=Paginator(runs, PAGE_SIZE).get_page(request.GET.get("page")))


@page(Right.READ, pk_of=Run)
def proposal(request: HttpRequest, pk: int) -> HttpResponse:
    runs = Run.objects.select_related("plant", "plan", "requested_by")
    run = get_object_or_404(runs, pk=pk, kind=Run.Kind.REPLAN)
    is_open = open_proposals(run.plant).filter(pk=pk).exists()
    begins = run.plan.clock.moment(run.at_s or 0) if hasattr(run, "plan") else None
    facts: dict[str, Any] = {
        "is_open": is_open,
        "stale": staleness(run),
        "broken_pins": broken_pins(run),
        "begins": begins,
    }
    return show(request, "proposal", run.plant, run=run, **facts)
