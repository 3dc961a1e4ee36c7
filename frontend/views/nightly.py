"""A plant's nightly replan: its settings, the next night and the last ones."""

import re
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.validators import validate_email
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from accounts.rights import Right, demand
from frontend.views.pages import page, show
from planning import services
from planning.models import Nightly
from planning.models.nightly import CHOICES, MOST_RECIPIENTS
from planning.services.ledger.balances import overdue_at
from plant.models import Plant

NIGHTS_SHOWN = 7


class AddressesField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        addresses = re.findall(r"[^\s,;]+", super().clean(value))
        if len(addresses) > MOST_RECIPIENTS:
            raise forms.ValidationError(_("Give at most %d addresses.") % MOST_RECIPIENTS)
        for address in addresses:
            try:
                validate_email(address)
            except forms.ValidationError as error:
                raise forms.ValidationError(_("%s is not an email address.") % address) from error
        return addresses


class NightlyForm(forms.ModelForm):
    recipients = AddressesField(label=_("Mail a failure to"), required=False, help_text=_("Separated by commas."))

    class Meta:
        model = Nightly
        fields = CHOICES
        widgets = {name: forms.TimeInput({"type": "time"}, "%H:%M") for name in ("runs_at", "starts_at")}


@page(Right.READ)
def nightly(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    form = NightlyForm(request.POST if request.method == "POST" else None, instance=services.read_nightly(plant))
    if form.is_bound:
        demand(request.user, plant, Right.ADMINISTER)
        assert isinstance(request.user, User)
        if form.is_valid():
            services.change_nightly(plant, form.cleaned_data, request.user)
            messages.success(request, _("The nightly replan's settings are saved."))
            return redirect("nightly", code)
    stored = services.read_nightly(plant)  # the form has written into its own
    replan = services.next_replan(stored, timezone.now())
    needs, overdue = overdue_at(plant, replan.start, stored.expired_before(replan.start))
    return show(
        request,
        "nightly",
        plant,
        form=form,
        nightly=stored,
        replan=replan,
        needs=needs,
        overdue=overdue,
        nights=plant.nights.select_related("run__plan").exclude(run=None)[:NIGHTS_SHOWN],
        mail_is_set_up=settings.MAIL_IS_SET_UP,
    )
