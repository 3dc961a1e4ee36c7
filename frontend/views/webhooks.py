"""A plant's webhooks, and what became of their latest messages."""

from typing import cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from accounts.models import User
from accounts.rights import Right
from frontend.views.pages import page, show
from planning.models.webhooks import PING, URL_LENGTH, WebhookEvent
from planning.services.feed.receivers import BadWebhook
from planning.services.feed.webhooks import add_webhook, ping, remove_webhook
from plant.models import Plant

MESSAGES_SHOWN = 10
EVENT_NAMES = {**dict(WebhookEvent.choices), PING: _("Test")}


class WebhookForm(forms.Form):
    url = forms.CharField(
        label=_("Address"),
        max_length=URL_LENGTH,
        widget=forms.TextInput({"placeholder": "https://erp.example.com/haulplan", "autocomplete": "off"}),
    )
    events = forms.MultipleChoiceField(choices=WebhookEvent.choices, initial=WebhookEvent.values)


@sensitive_post_parameters()
@page(Right.ADMINISTER)
def webhooks(request: HttpRequest, code: str) -> HttpResponse:
    plant, user = get_object_or_404(Plant, code=code), cast(User, request.user)
    for webhook in plant.webhooks.all():
        if request.POST.get("remove") == str(webhook.pk):
            remove_webhook(webhook, user)
            messages.success(request, _("The webhook is removed."))
            return redirect("webhooks", code)
        if request.POST.get("ping") == str(webhook.pk):
            ping(webhook)
            messages.success(
                request, _("A test is on its way, with all that has not arrived. Reload to see the result.")
            )
            return redirect("webhooks", code)
    form = WebhookForm(request.POST if "url" in request.POST else None)
    if form.is_valid():
        try:
            add_webhook(plant, **form.cleaned_data, user=user)
        except BadWebhook as error:
            form.add_error("url", str(error))
        else:
            messages.success(request, _("The webhook is added. Give its secret to whoever receives it."))
            return redirect("webhooks", code)
    listed = [
        {
            "webhook": webhook,
            "events": [EVENT_NAMES[event] for event in webhook.events],
            "messages": [(EVENT_NAMES[one.event], one) for one in webhook.messages.all()[:MESSAGES_SHOWN]],
            "undelivered": webhook.messages.filter(delivered_at=None).exclude(event=PING).count(),
        }
        for webhook in plant.webhooks.all()
    ]
    return show(request, "webhooks", plant, form=form, listed=listed)
