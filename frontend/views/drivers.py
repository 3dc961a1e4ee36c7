"""The driver's page, the shift sheets, and the dispatcher's list of both."""

from collections import Counter
from typing import Any

import shapely
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.rights import REFUSALS, Right, demand, loader_of, may
from frontend.views.pages import page, personal_page, show
from planning.engine.scenario import Scenario
from planning.models import Plan
from planning.services.ledger.drivers_list import shift_sheet
from planning.services.ledger.live import BEHIND_FROM_S, read_live
from planning.services.ledger.paper import to_confirm
from planning.services.ledger.reportable import reportable_tasks
from planning.services.ledger.spare_cargo import cargo_rows, spare_cargo
from plant.models import Plant

PAGE_SIZE = 100


@page(Right.READ)
def drivers(request: HttpRequest, code: str) -> HttpResponse:
    plant, plan = _published(code)
    live = read_live(plant)
    names = reportable_tasks(plan).loader_names if plan else {}
    loaders = [
        row | {"name": names.get(row["loader"]), "is_behind": row["behind_s"] >= BEHIND_FROM_S}
        for row in live["loaders"]
    ]
    rows = Paginator(loaders, PAGE_SIZE).get_page(request.GET.get("page"))
    if plan:
        for row in rows:
            row["spare"] = cargo_rows(reportable_tasks(plan), spare_cargo(plan, row["loader"]))
    sheets = Counter(work.loader for work in to_confirm(plan, live["now"])) if plan else Counter[str]()
    counts = sorted(pair for pair in sheets.items() if pair[0])
    facts: dict[str, Any] = {"unreported": sheets.total(), "unreported_sheets": counts}
    return show(request, "drivers", plant, published=plan, rows=rows, live=live, **facts)


@page(Right.REPORT)
def my_tasks(request: HttpRequest, code: str) -> HttpResponse:
    plant, plan = _published(code)
    if not (loader := _asked_loader(request, plant, plan)):
        return redirect("drivers", code)
    site = {}
    if plan and loader in (sheet := reportable_tasks(plan)).loader_names:
        fleet = sheet.scenario.loaders
        row = fleet.code.index(loader)
        site = {"name": fleet.name[row], "home": f"{fleet.x[row]} {fleet.y[row]}", **_drawing(sheet.scenario)}
    return show(request, "my_tasks", plant, published=plan, loader=loader, site=site)


@personal_page
def shift_sheets(request: HttpRequest, code: str) -> HttpResponse:
    """Of one loader, or of all that have work."""
    plant = Plant.objects.filter(code=code).first()
    demand(request.user, plant, Right.DRIVE if plant and loader_of(request.user, plant) else Right.READ)
    plant, plan = _published(code)
    loader, sheets = _asked_loader(request, plant, plan), []
    if plan:
        names = reportable_tasks(plan).loader_names
        loaders = [loader] if loader else reportable_tasks(plan).lines
        sheets = [{"loader": one, "name": names.get(one), "lines": shift_sheet(plan, one)} for one in loaders]
    return show(request, "shift_sheets", plant, published=plan, sheets=sheets, loader=loader)


def _published(code: str) -> tuple[Plant, Plan | None]:
    plant = get_object_or_404(Plant, code=code)
    return plant, plant.plans.filter(is_published=True).first()


def _asked_loader(request: HttpRequest, plant: Plant, plan: Plan | None) -> str:
    own = loader_of(request.user, plant)
    if (loader := request.GET.get("loader", own)) == own:
        return own
    if not may(request.user, plant, Right.READ):
        raise PermissionDenied(str(REFUSALS[Right.READ]))
    if loader and not (plan and loader in reportable_tasks(plan).loader_names):
        raise Http404
    return loader


def _drawing(scenario: Scenario) -> dict[str, str]:
    """SVG paths, with north up."""
    roads = scenario.roads
    ends = zip(roads.x1, roads.y1, roads.x2, roads.y2, strict=True)
    outlines = shapely.from_wkt([one for one in (*scenario.facilities.outline, *scenario.obstacles.outline) if one])
    rings = (
        (" ".join(f"{x:.1f} {-y:.1f}" for x, y in ring.coords) for ring in shapely.get_rings(outlines))
        if len(outlines)
        else ()
    )
    return {
        "roads": "".join(f"M{x1:.1f} {-y1:.1f} {x2:.1f} {-y2:.1f}" for x1, y1, x2, y2 in ends),
        "buildings": "".join(f"M{ring}Z" for ring in rings),
    }
