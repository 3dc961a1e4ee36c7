"""Choosing a plant, and getting its data in and out."""

from typing import Any, cast

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.models import User
from accounts.rights import Right, may, may_add_plant, plants_of
from frontend.forms import NewPlantForm, ScenarioForm
from frontend.views.imports import show_outcome
from frontend.views.pages import LAST_PLANT, page, personal_page, show
from plant.importing.jobs import start_import
from plant.models import MODELS, Plant
from plant.tables import TABLES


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
    if not form.is_valid():
        return show(request, name, plant, form=form, **context)
    given, user = form.cleaned_data, cast(User, request.user)
    options = {"skip_bad_rows": given["skip_bad_rows"]}
    job = start_import(plant, given["file"], options, user, code=given.get("code", ""), confirmed=True)
    return show_outcome(request, job)
