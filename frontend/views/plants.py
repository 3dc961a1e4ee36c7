"""Choosing a plant, and getting its data in and out."""

from pathlib import Path
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from frontend.forms import NewPlantForm, ScenarioForm
from frontend.views.pages import LAST_PLANT, page, personal_page, show
from haulplan.accounts.models import User
from haulplan.accounts.rights import Right, may, may_add_plant, plants_of
from plant.models import MODELS, Plant
from plant.services import free_code, import_scenario, read_upload
from plant.tables import TABLES, Refused


@personal_page
def home(request: HttpRequest) -> HttpResponse:
    plants = plants_of(request.user)
    if plant := plants.filter(code=request.session.get(LAST_PLANT, "")).first() or plants.first():
        return redirect("plant" if may(request.user, plant, Right.READ) else "my-tasks", plant.code)
    return show(request, "welcome" if may_add_plant(request.user) else "no_role", None)


@personal_page
def upload(request: HttpRequest) -> HttpResponse:
    tables = {name: [column.name for column in table.columns if column.required] for name, table in TABLES.items()}
    tables["settings"] = list(TABLES["settings"].names)
    return _import_page(request, "upload", None, NewPlantForm, tables=tables)


@page(Right.READ)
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
    return _import_page(request, "data", plant, ScenarioForm, tables=tables)


def _import_page(
    request: HttpRequest, name: str, plant: Plant | None, form_class: type[forms.Form], **context: Any
) -> HttpResponse:
    context["may_import"] = may(request.user, plant, Right.ADMINISTER) if plant else may_add_plant(request.user)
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
    dataset, user = read_upload(given["file"]), cast(User, request.user)
    if plant:
        plant = import_scenario(dataset, plant.code, user=user)
        messages.success(request, _("The plant's data is replaced. Plans made before still show the old data."))
    else:
        code = given["code"] or free_code(Path(given["file"].name).stem)
        plant = import_scenario(dataset, code, replace=False, user=user)
        messages.success(request, _("%(plant)s is imported.") % {"plant": plant})
    for warning in dataset.warnings:
        messages.warning(request, warning)
    return plant
