"""The data health page."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.rights import Right
from frontend.views.pages import page, show
from planning.services.health import read_health
from plant.models import MODELS, Plant, rows_of

DRAWN = {
    "locations": "location",
    "loaders": "loader",
    "roads": "road",
    "facilities": "facility",
    "obstacles": "obstacle",
}


@page(Right.READ)
def health(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    report = read_health(plant)
    failed = [
        check | {"findings": [finding | _links(plant, finding) for finding in check["findings"]]}
        for check in report.checks
        if check["count"]
    ]
    passed = [check for check in report.checks if not check["count"]]
    is_empty = not rows_of(plant, "locations").exists()
    return show(request, "health", plant, health=report, failed=failed, passed=passed, is_empty=is_empty)


def _links(plant: Plant, finding: dict[str, Any]) -> dict[str, Any]:
    table = finding["table"]
    if finding["id"] is None:
        return {"kind": table, "admin": reverse("admin:plant_plant_change", args=[plant.pk])}
    meta = MODELS[table]._meta
    links = {"kind": meta.verbose_name, "admin": reverse(f"admin:plant_{meta.model_name}_change", args=[finding["id"]])}
    if table in DRAWN:
        links["editor"] = reverse("editor", args=[plant.code], query={"select": f"{DRAWN[table]}:{finding['code']}"})
    return links
