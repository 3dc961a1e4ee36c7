"""From an empty installation to a first plan."""

from dataclasses import dataclass
from typing import Any, cast
from zoneinfo import ZoneInfo, available_timezones

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from accounts.rights import Right, may_add_plant
from frontend.views.pages import page, personal_page, plant_and_plan, show
from planning.services.health import read_health
from plant.bulk import create_plant
from plant.models import MODELS, Plant, rows_of
from plant.services import free_code
from plant.tables import Refused
from plant.tables.mistakes import BadValue
from plant.tables.times import parse_time


def _zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ("UTC", *names)]


class EmptyPlantForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Name"), max_length=100)
    time_zone = forms.ChoiceField(
        label=gettext_lazy("Time zone"),
        help_text=gettext_lazy("All times are shown and read on the plant's clock."),
        choices=_zones,
    )
    start = forms.CharField(
        label=gettext_lazy("Start"),
        help_text=gettext_lazy("When the first plan begins. Stock is counted at this moment."),
        widget=forms.TextInput({"type": "datetime-local"}),
    )

    def clean_start(self) -> str:
        try:
            parse_time(self.cleaned_data["start"], ZoneInfo(self.cleaned_data.get("time_zone", "UTC")))
        except BadValue as problem:
            raise forms.ValidationError(str(problem)) from problem
        return self.cleaned_data["start"]


@personal_page
def new_plant(request: HttpRequest) -> HttpResponse:
    if not may_add_plant(request.user):
        raise PermissionDenied
    form = EmptyPlantForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            plant = create_plant(free_code(form.cleaned_data["name"]), form.cleaned_data, cast(User, request.user))
        except Refused as refusal:
            form.add_error(None, " ".join(mistake.message for mistake in refusal.mistakes))
        else:
            return redirect("first-steps", plant.code)
    return show(request, "new_plant", None, form=form)


@dataclass(frozen=True)
class Step:
    title: str
    help: str
    is_done: bool
    links: list[tuple[str, str]]
    counts: dict[Any, int]  # by the table's name, where it has rows


@page(Right.ADMINISTER)
def first_steps(request: HttpRequest, code: str) -> HttpResponse:
    plant, plan = plant_and_plan(code)
    steps = _data_steps(plant)
    has_data = all(step.is_done for step in steps)
    steps.append(_health_step(plant, has_data))
    following = next((step for step in steps if not step.is_done), None)
    return show(request, "first_steps", plant, steps=steps, following=following, has_data=has_data, first_plan=plan)


def _data_steps(plant: Plant) -> list[Step]:
    def step(title: str, help: str, links: list[tuple[str, str]], *tables: str, beside: str = "") -> Step:
        """It is done when one of the tables has a row."""
        counts = {name: count for name in (*tables, beside) if name and (count := rows_of(plant, name).count())}
        named = {MODELS[name]._meta.verbose_name_plural: count for name, count in counts.items()}
        return Step(title, help, any(name in counts for name in tables), links, named)

    def add(label: str, table: str) -> tuple[str, str]:
        return label, reverse(f"admin:plant_{MODELS[table]._meta.model_name}_add", query={"plant": plant.pk})

    editor, site = reverse("editor", args=[plant.code]), reverse("site", args=[plant.code])
    return [
        step(
            _("Site"),
            _("Warehouses and work centres, and the roads between them. Without roads, loaders drive straight."),
            [(_("Roads and buildings"), site), (_("Floor plan"), site), (_("Draw the site"), editor)],
            "locations",
            beside="roads",
        ),
        step(
            _("Resources"),
            _("Whatever is carried, with the weight of one unit."),
            [add(_("Add a resource"), "resources")],
            "resources",
        ),
        step(
            _("Loaders"),
            _("Forklifts, tugs and trucks, with their speed and capacity."),
            [(_("Place loaders"), editor)],
            "loaders",
        ),
        step(
            _("Stock"),
            _("What lies where at the start, and what arrives later."),
            [add(_("Add stock"), "stock")],
            "stock",
            "arrivals",
        ),
        step(
            _("Demands or orders"),
            _("A demand asks for something to be brought. An order asks for it to be made."),
            [add(_("Add a demand"), "demands"), add(_("Add an order"), "orders")],
            "demands",
            "orders",
        ),
    ]


def _health_step(plant: Plant, has_data: bool) -> Step:
    health = read_health(plant) if has_data else None
    if health is None:
        text = _("Looks for gaps in the roads, missing stock and other slips.")
    elif health.errors:
        text = _("The checks found errors. Look at them before you plan.")
    else:
        text = _("The checks found only warnings.") if health.warnings else _("All checks are passed.")
    links = [(_("Check the data"), reverse("health", args=[plant.code]))]
    return Step(_("Data health"), text, health is not None and not health.errors, links, {})
