"""Who changed a plant's data or members, or published a plan."""

import re
from datetime import datetime
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.models import Change
from accounts.rights import Right
from frontend.import_forms import labelled
from frontend.templatetags.figures import moment
from frontend.views.pages import page, show
from plant.models import Plant
from plant.tables.cells import as_text

PAGE_SIZE = 50
STORED_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")


@page(Right.READ)
def changes(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    rows = Paginator(plant.history.all(), PAGE_SIZE).get_page(request.GET.get("page"))
    lines = [(row, _columns(row, plant.time_zone), labelled(row.differences)) for row in rows]
    return show(request, "changes", plant, rows=rows, lines=lines)


def _columns(change: Change, zone: str) -> list[tuple[str, str, str]]:
    names = {**change.old, **change.new}
    return [(name, _text(change.old.get(name), zone), _text(change.new.get(name), zone)) for name in names]


def _text(value: Any, zone: str) -> str:
    if isinstance(value, str) and STORED_MOMENT.fullmatch(value):
        try:
            return moment(datetime.fromisoformat(value), zone)
        except (ValueError, OverflowError):  # a name or code that only looks like a time
            return value
    return as_text(value)
