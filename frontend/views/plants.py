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

from frontend.forms import NewPlantForm, ScenarioForm
from frontend.views.pages import LAST_PLANT, page, show
from plant.models import MODELS, Plant
from plant.services import free_code, import_scenario, read_upload
from plant.tables import TABLES, Refused


@page
def home(request: HttpRequest) -> HttpResponse:
    plant = Plant.objects.filter(code=request.session.get(LAST_PLANT, "")).first() or Plant.objects.first()
    return redirect("plant", plant.code) if plant else show(request, "welcome", None)


@page
def upload(request: HttpRequest) -> HttpResponse:
    tables = {name: [column.name for column in table.columns if column.required] for name, table in TABLES.items()}
    tables["settings"] = list(TABLES["settings"].names)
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
