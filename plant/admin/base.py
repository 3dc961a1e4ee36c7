"""What makes the admin usable on tables of a hundred thousand rows."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.actions import delete_selected
from django.contrib.admin.views.main import ChangeList
from django.db import connection, models, transaction
from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _

from accounts.admin_access import OwnPlantsAdmin, own_plants
from plant.admin.forms import HeldForm, PlantAutocomplete, RowForm, show_time
from plant.dependents import count_referring, in_use
from plant.history import recorded
from plant.lookups import with_empty_as_greatest
from plant.models import TABLE_OF, Location, Plant
from plant.services import lock_plant, mark_changed
from plant.tables import TABLES

MOST_DELETED_AT_ONCE = 500
TIMES_AS_TEXT: Any = {
    field: {"form_class": forms.CharField, "widget": forms.TextInput}
    for field in (models.DateField, models.DateTimeField)
}


def local_time(name: str, label: Any) -> Callable[[Any], str]:
    """A list's column that shows a time on the clock of the row's plant."""

    @admin.display(description=label, ordering=name)
    def column(row: Any) -> str:
        moment = getattr(row, name)
        return show_time(moment.replace(microsecond=0), getattr(row, "plant", row).time_zone) if moment else ""

    column.__name__ = name
    return column


class SortedList(ChangeList):
    def get_ordering(self, request: HttpRequest, queryset: Any) -> Any:
        return with_empty_as_greatest(super().get_ordering(request, queryset))


class LargeAdmin(OwnPlantsAdmin):
    """Counts what a deletion touches, where Django would load and list every row."""

    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    actions = ["delete_selected"]

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        row = super().get_object(request, object_id, from_field)
        if row and request.method == "POST" and connection.in_atomic_block:  # it is about to be changed or deleted
            lock_plant(getattr(row, "plant_id", row.pk))
            return super().get_object(request, object_id, from_field)
        return row

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return SortedList

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        counts = {str(self.opts.verbose_name_plural): len(objs), **count_referring(self.model, objs, models.CASCADE)}
        return [str(row) for row in objs], counts, set(), in_use(self.model, objs)

    @admin.action(permissions=["delete"], description=_("Delete selected %(verbose_name_plural)s"))
    def delete_selected(self, request: HttpRequest, queryset: Any) -> Any:
        if queryset.count() <= MOST_DELETED_AT_ONCE:
            with transaction.atomic():
                for plant_id in sorted({getattr(row, "plant_id", row.pk) for row in queryset.all()}):
                    lock_plant(plant_id)
                return delete_selected(self, request, queryset)
        message = _("Delete at most %d rows at once. To change a whole table, export the plant and import it again.")
        self.message_user(request, message % MOST_DELETED_AT_ONCE, messages.ERROR)
        return None


class RowAdmin(LargeAdmin):
    """The admin of one declared table."""

    form = RowForm
    formfield_overrides = TIMES_AS_TEXT
    list_filter = ["plant"]
    panels: Sequence[Any] = ()  # shown below the fields of a stored row

    def __init__(self, model: Any, admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        self.table = TABLES[TABLE_OF[model]]
        self.references = [column.name for column in self.table.columns if column.references]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["plant", *self.table.names, "based_on", *self.get_readonly_fields(request, obj)]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return list(self.panels) if obj else []

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Any]:
        return super().get_queryset(request).select_related("plant", *self.references)

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        with recorded(obj, request.user):
            super().save_model(request, obj, form, change)
        if not change or form.has_changed():
            mark_changed(obj.plant_id)

    def delete_model(self, request: Any, obj: Any) -> None:
        with recorded(obj, request.user):
            super().delete_model(request, obj)
        mark_changed(obj.plant_id)

    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        for row in queryset:
            self.delete_model(request, row)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        if request.resolver_match and request.resolver_match.url_name == "autocomplete":
            # The shortest first, or W1 would be lost among W10 to W1999.
            queryset = queryset.filter(plant=_named_plant(request)).order_by(Length("code"), "code")
            if request.GET.get("field_name") == "work_centre":
                queryset = queryset.filter(kind=Location.Kind.WORK_CENTRE)
        return super().get_search_results(request, queryset, search_term)

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in self.references:
            kwargs["widget"] = PlantAutocomplete(db_field, self.admin_site)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)  # a new class for each request
        form.plant = obj.plant if obj else _named_plant(request)
        if form.plant and not obj and request.method == "POST":
            lock_plant(form.plant.pk)  # the admin checks and saves in one transaction
        return form

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        """A new row needs its plant first: that decides its clock and what it may refer to."""
        plant = _named_plant(request)
        if plant or not self.has_add_permission(request):
            form_url = f"?{_with_plant(request, plant)}" if plant else form_url
            return super().add_view(request, form_url, extra_context)
        links = [(plant, f"?{_with_plant(request, plant)}") for plant in own_plants(request)]
        if len(links) == 1:
            return redirect(request.path + links[0][1])
        context = {**self.admin_site.each_context(request), "title": _("Choose a plant"), "links": links}
        return TemplateResponse(request, "admin/plant/choose_plant.html", context)


class HeldAdmin(RowAdmin):
    """The admin of a table that may hold work in progress. Only a plant with routings is asked for a step."""

    form = HeldForm

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        fields, plant = super().get_fields(request, obj), obj.plant if obj else _named_plant(request)
        if plant and plant.routings.exists():
            fields.insert(fields.index("resource") + 1, "step")
        return fields

    @admin.display(description=_("resource"), ordering="resource")
    def held(self, row: Any) -> str:
        return f"{row.resource_code} ({row.resource.name})" if row.resource.name else row.resource_code


def _named_plant(request: HttpRequest) -> Plant | None:
    """The plant in the address, or the one by which the list that led here was filtered."""
    filters = QueryDict(request.GET.get("_changelist_filters", ""))
    number = request.GET.get("plant") or filters.get("plant__id__exact") or ""
    return own_plants(request).filter(pk=number).first() if number.isdecimal() and len(number) < 19 else None


def _with_plant(request: HttpRequest, plant: Plant) -> str:
    query = request.GET.copy()
    query["plant"] = str(plant.pk)
    return query.urlencode()
