from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from plant import models
from plant.admin.base import TIMES_AS_TEXT, LargeAdmin, RowAdmin, local_time
from plant.admin.forms import PlantForm
from plant.services import delete_plant

GOODS = ["location__code", "location__name", "resource__code", "resource__name"]


@admin.register(models.Plant)
class PlantAdmin(LargeAdmin):
    form = PlantForm
    formfield_overrides = TIMES_AS_TEXT
    list_display = ["code", "name", local_time("start", _("start")), "time_zone"]
    search_fields = ["code", "name"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["tables"] if obj else []

    @admin.display(description=_("tables"))
    def tables(self, plant: models.Plant) -> str:
        links = (
            (
                reverse(f"admin:plant_{model._meta.model_name}_changelist", query={"plant__id__exact": plant.pk}),
                capfirst(model._meta.verbose_name_plural),
                f"{model._default_manager.filter(plant=plant).count():,}",
            )
            for model in models.MODELS.values()
        )
        return format_html_join(" · ", '<a href="{}">{} ({})</a>', links)

    def delete_model(self, request: HttpRequest, obj: models.Plant) -> None:
        delete_plant(obj)

    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        for plant in queryset:
            delete_plant(plant)


@admin.register(models.Facility)
class FacilityAdmin(RowAdmin):
    list_display = ["code", "name", "plant"]
    search_fields = ["code", "name"]


@admin.register(models.Location)
class LocationAdmin(RowAdmin):
    list_display = ["code", "name", "kind", "facility", "x", "y", "docks", "plant"]
    list_filter = ["plant", "kind"]
    search_fields = ["code", "name", "facility__code"]


@admin.register(models.Road)
class RoadAdmin(RowAdmin):
    list_display = ["code", "x1", "y1", "x2", "y2", "one_way", "plant"]
    list_filter = ["plant", "one_way"]
    search_fields = ["code"]


@admin.register(models.Obstacle)
class ObstacleAdmin(RowAdmin):
    list_display = ["code", "plant"]
    search_fields = ["code"]


@admin.register(models.Resource)
class ResourceAdmin(RowAdmin):
    list_display = ["code", "name", "unit", "weight_kg", "volume_m3", "divisible", "cargo_class", "plant"]
    list_filter = ["plant", "divisible"]
    search_fields = ["code", "name", "cargo_class"]


@admin.register(models.Loader)
class LoaderAdmin(RowAdmin):
    list_display = [
        *("code", "name", "speed_m_s", "capacity_kg", "tare_kg"),
        local_time("available_from", _("available from")),
        local_time("available_until", _("available until")),
        "plant",
    ]
    search_fields = ["code", "name", "cargo_classes"]


@admin.register(models.Stock)
class StockAdmin(RowAdmin):
    list_display = ["resource", "location", "quantity", "plant"]
    search_fields = GOODS


@admin.register(models.Arrival)
class ArrivalAdmin(RowAdmin):
    list_display = ["code", "resource", "location", "quantity", local_time("time", _("time")), "plant"]
    search_fields = ["code", *GOODS]


@admin.register(models.Order)
class OrderAdmin(RowAdmin):
    list_display = ["code", "resource", "location", "quantity", local_time("due", _("due")), "priority", "plant"]
    search_fields = ["code", *GOODS]


@admin.register(models.BomLine)
class BomLineAdmin(RowAdmin):
    list_display = ["product", "component", "quantity", "step", "plant"]
    search_fields = ["product__code", "product__name", "component__code", "component__name"]


@admin.register(models.RoutingStep)
class RoutingStepAdmin(RowAdmin):
    list_display = ["product", "step", "operation", "plant"]
    search_fields = ["product__code", "product__name", "operation"]


@admin.register(models.Capability)
class CapabilityAdmin(RowAdmin):
    list_display = ["work_centre", "operation", "setup_s", "run_s", "cost", "plant"]
    search_fields = ["work_centre__code", "work_centre__name", "operation"]


@admin.register(models.Calendar)
class CalendarAdmin(RowAdmin):
    list_display = ["code", "name", "plant"]
    search_fields = ["code", "name"]


@admin.register(models.Shift)
class ShiftAdmin(RowAdmin):
    list_display = ["calendar", "name", "days", "begin", "end", "breaks", "plant"]
    search_fields = ["calendar__code", "calendar__name", "name"]


@admin.register(models.SpecialDay)
class SpecialDayAdmin(RowAdmin):
    list_display = ["date", "last_date", "name", "calendar", "days", "begin", "end", "plant"]
    search_fields = ["calendar__code", "calendar__name", "name"]


@admin.register(models.Demand)
class DemandAdmin(RowAdmin):
    list_display = ["code", "resource", "location", "quantity", local_time("due", _("due")), "priority", "plant"]
    search_fields = ["code", *GOODS]
