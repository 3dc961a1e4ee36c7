from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from accounts.members import appoint_founder
from accounts.rights import is_superuser, may_add_plant
from plant import models
from plant.admin.base import TIMES_AS_TEXT, HeldAdmin, LargeAdmin, RowAdmin, local_time
from plant.admin.forms import OrderForm, PlantForm
from plant.admin.panels import panel
from plant.history import recorded
from plant.services import delete_plant, mark_changed
from plant.tables import SETTINGS

HOURS = ["begin", "end", "breaks"]
GOODS = ["location__code", "location__name", "resource__code", "resource__name"]


@admin.register(models.Plant)
class PlantAdmin(LargeAdmin):
    plant_field = "pk"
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

    def has_add_permission(self, request: HttpRequest) -> bool:
        return may_add_plant(request.user)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_superuser(request.user)

    def save_model(self, request: Any, obj: models.Plant, form: Any, change: bool) -> None:
        if not change:
            with recorded(obj, request.user):
                obj.save()
            appoint_founder(obj, request.user)
        elif form.has_changed():
            with recorded(obj, request.user):
                obj.save(update_fields=["code", *SETTINGS])  # not `revision`, which may have risen since it was read
            mark_changed(obj.pk)

    def delete_model(self, request: Any, obj: models.Plant) -> None:
        delete_plant(obj, request.user)

    def delete_queryset(self, request: Any, queryset: Any) -> None:
        for plant in queryset:
            delete_plant(plant, request.user)


@admin.register(models.Facility)
class FacilityAdmin(RowAdmin):
    list_display = ["code", "name", "plant"]
    search_fields = ["code", "name"]


@admin.register(models.Location)
class LocationAdmin(RowAdmin):
    list_display = ["code", "name", "kind", "facility", "x", "y", "docks", "calendar", "plant"]
    list_filter = ["plant", "kind"]
    search_fields = ["code", "name", "facility__code"]
    panels = [panel("capabilities", _("capabilities"), "operation", "setup_s", "run_s", "cost")]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return super().get_readonly_fields(request, obj) if obj and obj.kind == obj.Kind.WORK_CENTRE else []


@admin.register(models.Road)
class RoadAdmin(RowAdmin):
    list_display = ["code", "x1", "y1", "x2", "y2", "one_way", "plant"]
    list_filter = ["plant", "one_way"]
    search_fields = ["code"]


@admin.register(models.Obstacle)
class ObstacleAdmin(RowAdmin):
    list_display = ["code", "plant"]
    search_fields = ["code"]


class Supplied(admin.SimpleListFilter):
    title = _("supply")
    parameter_name = "supply"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("make", _("Can be made")), ("buy", _("Can be bought")), ("neither", _("Neither"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        make, buy = Exists(models.RoutingStep.objects.filter(product=OuterRef("pk"))), Q(lead_time_h__isnull=False)
        return queryset.filter({"make": make, "buy": buy, "neither": ~make & ~buy}.get(self.value() or "", Q()))


@admin.register(models.Resource)
class ResourceAdmin(RowAdmin):
    list_display = ["code", "name", "unit", "weight_kg", "divisible", "cargo_class", "lead_time_h", "price", "plant"]
    list_filter = ["plant", Supplied, "divisible"]
    search_fields = ["code", "name", "cargo_class"]
    panels = [
        panel("bom", _("bill of materials"), "component", "quantity", "step"),
        panel("routings", _("routing"), "step", "operation", order="step"),
        panel("used_in", _("used in"), "product", "quantity", "step"),
    ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        purchase, panels = ["lead_time_h", "receiving", "price"], self.get_readonly_fields(request, obj)
        first = ["plant", "code", "name", "unit", "based_on"]
        packing = ["container", "per_container"]
        handling = [name for name in self.table.names if name not in first + purchase + packing]
        groups = ((None, first), (_("Making"), panels), (_("Buying"), purchase), (_("Handling"), handling))
        folded = [] if obj and obj.container_id else ["collapse"]
        return [
            *((title, {"fields": fields}) for title, fields in groups if fields),
            (_("Packing"), {"fields": packing, "classes": folded}),
        ]


@admin.register(models.Container)
class ContainerAdmin(RowAdmin):
    list_display = ["code", "name", "tare_kg", "slots", "load_s", "unload_s", "plant"]
    search_fields = ["code", "name"]
    panels = [panel("resources", _("resources"), "code", "name", "per_container")]


@admin.register(models.Loader)
class LoaderAdmin(RowAdmin):
    list_display = [
        *("code", "name", "speed_m_s", "capacity_kg", "tare_kg"),
        local_time("available_from", _("available from")),
        local_time("available_until", _("available until")),
        "calendar",
        "plant",
    ]
    search_fields = ["code", "name", "cargo_classes"]


@admin.register(models.Stock)
class StockAdmin(HeldAdmin):
    list_display = ["held", "location", "quantity", "plant"]
    search_fields = GOODS


@admin.register(models.Arrival)
class ArrivalAdmin(RowAdmin):
    list_display = ["code", "resource", "location", "quantity", local_time("time", _("time")), "plant"]
    search_fields = ["code", *GOODS]


@admin.register(models.Demand)
class DemandAdmin(RowAdmin):
    list_display = ["code", "resource", "location", "quantity", local_time("due", _("due")), "priority", "plant"]
    search_fields = ["code", *GOODS]


@admin.register(models.Order)
class OrderAdmin(RowAdmin):
    list_display = ["code", "resource", "location", "quantity", local_time("due", _("due")), "priority", "plant"]
    search_fields = ["code", *GOODS]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """A stored order has its line in its code."""
        plant, code, *others = super().get_fields(request, obj)
        return [plant, code, *([] if obj else ["line"]), *others]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **kwargs | ({} if obj else {"form": OrderForm}))


@admin.register(models.BomLine)
class BomLineAdmin(RowAdmin):
    list_display = ["product", "component", "quantity", "step", "plant"]
    search_fields = ["product__code", "product__name", "component__code", "component__name"]


@admin.register(models.RoutingStep)
class RoutingStepAdmin(RowAdmin):
    list_display = ["product", "step", "operation", "plant"]
    ordering = ["product_id", "step"]
    search_fields = ["product__code", "product__name", "operation"]


@admin.register(models.Capability)
class CapabilityAdmin(RowAdmin):
    list_display = ["work_centre", "operation", "setup_s", "run_s", "cost", "plant"]
    search_fields = ["work_centre__code", "work_centre__name", "operation"]


@admin.register(models.Calendar)
class CalendarAdmin(RowAdmin):
    panels = [
        panel("shifts", _("shifts"), "name", "days", *HOURS),
        panel("special_days", _("its own special days"), "name", "date", "last_date", "days", *HOURS, order="-date"),
    ]
    list_display = ["code", "name", "plant"]
    search_fields = ["code", "name"]


@admin.register(models.Shift)
class ShiftAdmin(RowAdmin):
    list_display = ["calendar", "name", "days", *HOURS, "plant"]
    search_fields = ["calendar__code", "calendar__name", "name"]


@admin.register(models.SpecialDay)
class SpecialDayAdmin(RowAdmin):
    list_display = ["dates", "name", "applies_to", "days", "hours", "breaks", "plant"]
    ordering = ["-date"]
    search_fields = ["calendar__code", "calendar__name", "name"]

    @admin.display(description=_("dates"), ordering="date")
    def dates(self, row: models.SpecialDay) -> str:
        return f"{row.date} – {row.last_date}" if row.last_date else str(row.date)

    @admin.display(description=_("calendar"), ordering="calendar__code")
    def applies_to(self, row: models.SpecialDay) -> str:
        return str(row.calendar or _("Every calendar"))

    @admin.display(description=_("hours"), ordering="begin")
    def hours(self, row: models.SpecialDay) -> str:
        return f"{row.begin}-{row.end}" if row.begin else str(_("No work"))


@admin.register(models.Closure)
class ClosureAdmin(RowAdmin):
    list_display = [
        *("code", "loader", "location", "road"),
        local_time("from", _("from")),
        local_time("until", _("until")),
        *("note", "plant"),
    ]
    search_fields = ["code", "loader__code", "location__code", "road__code", "note"]


@admin.register(models.Correction)
class CorrectionAdmin(HeldAdmin):
    list_display = ["code", "held", "location", "quantity", local_time("time", _("time")), "note", "plant"]
    search_fields = ["code", *GOODS, "note"]


@admin.register(models.Cancellation)
class CancellationAdmin(RowAdmin):
    list_display = ["code", "demand", "order", local_time("time", _("time")), "note", "plant"]
    search_fields = ["code", "demand__code", "order__code", "note"]
