"""The map editor. Its page carries the rows, and it saves through the bulk API."""

from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.text import capfirst

from accounts.rights import Right
from frontend.views.pages import page, show
from planning.services.ledger.clock import plant_now
from plant.admin.forms import show_time
from plant.database import consistent_read
from plant.models import MODELS, Plant, rows_of
from plant.services import read_columns
from plant.tables import TABLES, Kind

EDITED = ("facilities", "obstacles", "roads", "locations", "loaders", "closures")


@page(Right.ADMINISTER)
def editor(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    is_running = plant.plans.filter(is_published=True).exists()
    now = max(plant.start, plant_now(plant).replace(second=0, microsecond=0)) if is_running else plant.start
    with consistent_read():
        data = {
            "tables": {name: _columns(plant, name) for name in EDITED},
            "resting": {name: _resting(plant, name) for name in EDITED},
            "uses_containers": plant.containers.exists() or plant.loaders.exclude(slots=None).exists(),
            "now": show_time(now, plant.time_zone),
        }
    return show(request, "editor", plant, data=data)


def _columns(plant: Plant, table: str) -> dict[str, list[Any]]:
    """Unrounded, because a save sends them back as what it was based on."""
    columns = read_columns(table, rows_of(plant, table))
    for column in TABLES[table].columns:
        if column.kind is Kind.TIME:
            columns[column.name] = [moment and show_time(moment, plant.time_zone) for moment in columns[column.name]]
    return columns


def _resting(plant: Plant, table: str) -> list[tuple[str, list[tuple[str, int]]]]:
    """For each table that the editor does not hold: its name, and how many of its rows name each code of this one."""
    return [
        (
            capfirst(str(model._meta.verbose_name_plural)),
            list(
                rows_of(plant, name)
                .exclude(**{column.name: None})
                .order_by()
                .values_list(f"{column.name}__code")
                .annotate(Count("pk"))
            ),
        )
        for name, model in MODELS.items()
        if name not in EDITED
        for column in TABLES[name].columns
        if column.references == table
    ]
