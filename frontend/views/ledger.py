"""The ledger, and the reporting of operations."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.rights import Right
from frontend.views.pages import page, show
from planning.models import Entry
from planning.services.ledger.briefing import operations_to_report
from planning.services.ledger.progress import Progress
from plant.models import Plant

PAGE_SIZE = 50


@page(Right.READ)
def ledger(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    plan = plant.plans.filter(is_published=True).first()
    entries = plant.ledger.with_reversals().exclude(kind=Entry.Kind.POSITION)
    rows = Paginator(entries, PAGE_SIZE).get_page(request.GET.get("page"))
    keys = [entry.reverses for entry in rows if entry.reverses]
    numbers = dict(plant.ledger.filter(key__in=keys).values_list("key", "pk"))
    strays = {entry.pk for entry in Progress(plan).strays} if plan else set()
    lines = [(entry, numbers.get(entry.reverses)) for entry in rows]
    return show(request, "ledger", plant, rows=rows, lines=lines, strays=strays)


@page(Right.READ)
def shop_floor(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    plan = plant.plans.filter(is_published=True).first()
    operations = operations_to_report(plan) if plan else []
    centres = dict(sorted({(row["location"], row["location_name"]) for row in operations}))
    centre = request.GET.get("work_centre", "")
    shown = [row for row in operations if centre in ("", row["location"])]
    rows = Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page"))
    return show(request, "shop_floor", plant, published=plan, rows=rows, centres=centres, centre=centre)
