"""The ledger, and the reporting of operations."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from accounts.rights import Right, demand
from frontend.views.pages import page, show
from planning.models import Entry
from planning.models.ledger import WORK
from planning.services.ledger.drivers_list import operations_to_report
from planning.services.ledger.progress import Progress
from planning.services.ledger.report import BadReport, Report
from planning.services.ledger.reports import record
from plant.models import Plant

PAGE_SIZE = 50


@page(Right.READ)
def ledger(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    plan = plant.plans.filter(is_published=True).first()
    entries = plant.ledger.with_reversals().exclude(kind=Entry.Kind.POSITION)
    rows = Paginator(entries, PAGE_SIZE).get_page(request.GET.get("page"))
    keys = [entry.reverses for entry in rows if entry.reverses]
    numbers = dict(plant.ledger.filter(key__in=keys).values_list("key", "pk"))
    strays = {entry.pk for entry in Progress(plan).strays if not entry.proof} if plan else set()
    lines = [(entry, numbers.get(entry.reverses)) for entry in rows]
    return show(request, "ledger", plant, rows=rows, lines=lines, strays=strays)


class OperationForm(forms.Form):
    """Times are on the plant's clock."""

    plan = forms.IntegerField(min_value=1, max_value=2**31 - 1)
    operation = forms.IntegerField(min_value=1, max_value=2**31 - 1)
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in WORK])
    quantity = forms.FloatField(label=_("Quantity made"), min_value=0, required=False)
    time = forms.DateTimeField(label=_("When it happened"), required=False)
    until = forms.DateTimeField(label=_("Running late until"), required=False)

    def report(self) -> Report:
        facts = self.cleaned_data
        quantity = facts["quantity"] if facts["kind"] == Entry.Kind.SHORT else None
        until = facts["until"] if facts["kind"] in (Entry.Kind.STARTED, Entry.Kind.BLOCKED) else None
        return Report(**facts | {"quantity": quantity, "until": until})


def _report_operation(request: HttpRequest, plant: Plant) -> None:
    demand(request.user, plant, Right.DISPATCH)
    assert isinstance(request.user, User)
    with timezone.override(plant.time_zone):
        form = OperationForm(request.POST)
        for name, errors in form.errors.items():
            messages.error(request, f"{form[name].label}: {' '.join(map(str, errors))}")
    try:
        if form.is_valid():
            record(plant, [form.report()], request.user)
    except BadReport as error:
        messages.error(request, f"{form[error.field].label}: {error}")


@page(Right.READ)
def shop_floor(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    if request.method == "POST":
        _report_operation(request, plant)
        return redirect(request.get_full_path())
    plan = plant.plans.filter(is_published=True).first()
    operations = operations_to_report(plan) if plan else []
    centres = dict(sorted({(row["location"], row["location_name"]) for row in operations}))
    centre = request.GET.get("work_centre", "")
    shown = [row for row in operations if centre in ("", row["location"])]
    rows = Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page"))
    return show(request, "shop_floor", plant, published=plan, rows=rows, centres=centres, centre=centre)
