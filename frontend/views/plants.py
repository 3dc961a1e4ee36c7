"""Choosing a plant, and getting its data in and out."""

from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from frontend.views.pages import LAST_PLANT, page, show
from plant.models import MODELS, Plant
from plant.services import CODE_LENGTH, free_code, import_scenario, read_upload
from plant.tables import TABLES, Refused


class ScenarioForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("Scenario file"),
        help_text=gettext_lazy("A zip of CSV files, or a workbook with a sheet for each table."),
    )


class NewPlantForm(ScenarioForm):
    code = forms.SlugField(
        label=gettext_lazy("Plant code"),
        help_text=gettext_lazy(
            "Optional. It names the plant in addresses, and is otherwise made from the file's name."
        ),
        max_length=CODE_LENGTH,
        required=False,
    )

    def clean_code(self) -> str:
        if Plant.objects.filter(code=self.cleaned_data["code"]).exists():
            raise forms.ValidationError(_("A plant has this code already. To replace its data, use its Data page."))
        return self.cleaned_data["code"]


@page
def home(request: HttpRequest) -> HttpResponse:
    plant = Plant.objects.filter(code=request.session.get(LAST_PLANT, "")).first() or Plant.objects.first()
    return redirect("plant", plant.code) if plant else show(request, "welcome", None)


@page
def upload(request: HttpRequest) -> HttpResponse:
    tables = {name: [column.name for column in table.columns if column.required] for name, table in TABLES.items()}
    return _import_page(request, "upload", None, NewPlantForm, "plant.add_plant", tables=tables)


@page
def data(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    tables = [
        {
            "name": model._meta.verbose_name_plural,
            "count": model._default_manager.filter(plant=plant).count(),
            "admin": reverse(f"admin:plant_{model._meta.model_name}_changelist", query={"plant__id__exact": plant.pk}),
        }
        for model in MODELS.values()
    ]
    return _import_page(request, "data", plant, ScenarioForm, "plant.change_plant", tables=tables)


def _import_page(
    request: HttpRequest, name: str, plant: Plant | None, form_class: type[forms.Form], permission: str, **context: Any
) -> HttpResponse:
    context["may_import"] = request.user.has_perm(permission)
    if request.method != "POST":
        return show(request, name, plant, form=form_class(), **context)
    if not context["may_import"]:
        raise PermissionDenied
    form = form_class(request.POST, request.FILES)
    if form.is_valid():
        try:
            return redirect("plant", _import(request, form.cleaned_data, plant).code)
        except Refused as refusal:
            context["refusal"] = refusal
    return show(request, name, plant, form=form, **context)


def _import(request: HttpRequest, given: dict[str, Any], plant: Plant | None) -> Plant:
    dataset = read_upload(given["file"])
    if plant:
        plant = import_scenario(dataset, plant.code)
        messages.success(request, _("The plant's data is replaced. Plans made before still show the old data."))
    else:
        plant = import_scenario(dataset, given["code"] or free_code(Path(given["file"].name).stem), replace=False)
        messages.success(request, _("%(plant)s is imported.") % {"plant": plant})
    for warning in dataset.warnings:
        messages.warning(request, warning)
    return plant
