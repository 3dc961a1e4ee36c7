"""A plant's webhooks, and the messages that its events make for them."""

import json
import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.db import transaction
from django.utils.translation import gettext as _
from kombu.exceptions import KombuError

from accounts import history
from accounts.models import User
from planning.engine.plan import OrderReason
from planning.models import Plan, Webhook, WebhookMessage
from planning.models.webhooks import PING, WebhookEvent
from planning.services.feed.receivers import BadWebhook, check_url
from plant.database import database_now
from plant.models import Plant
from plant.services import lock_plant

logger = logging.getLogger(__name__)
MOST_WEBHOOKS = 10
SLIP = timedelta(hours=1)  # by which a late order must get later to be told again

Late = dict[str, Any]  # an order, as its message has it


@transaction.atomic
def add_webhook(plant: Plant, url: str, events: Sequence[str], user: User | None) -> Webhook:
    """Raises `BadWebhook`."""
    check_url(url)
    lock_plant(plant.pk)
    if plant.webhooks.count() >= MOST_WEBHOOKS:
        raise BadWebhook(_("A plant may have at most %d webhooks.") % MOST_WEBHOOKS)
    webhook = plant.webhooks.create(url=url, events=sorted(set(events)))
    history.record_row(plant, user, "webhooks", str(webhook), None, {"events": ", ".join(webhook.events)})
    return webhook


@transaction.atomic
def remove_webhook(webhook: Webhook, user: User | None) -> None:
    """With the messages that wait for it."""
    lock_plant(webhook.plant_id)
    history.record_row(webhook.plant, user, "webhooks", str(webhook), {"events": ", ".join(webhook.events)}, None)
    webhook.delete()


@transaction.atomic
def ping(webhook: Webhook) -> WebhookMessage:
    """Send a message to try the address, and with it all that is waiting or was given up."""
    now = database_now()
    Webhook.objects.filter(pk=webhook.pk).update(resting_until=None)
    webhook.messages.filter(delivered_at=None).exclude(event=PING).update(next_attempt_at=now)
    return _queue([_message(webhook, PING, {"plant": webhook.plant.code}, now)])[0]


def announce_publication(plan: Plan, previous: int | None) -> None:
    """In the transaction that publishes it, under the plant's lock. `previous` is the id of the plan before."""
    if not (webhooks := list(plan.plant.webhooks.all())):
        return
    about = {"plant": plan.plant.code, "plan": plan.pk}
    figures = {name: getattr(plan, name) for name in ("demands", "met", "tonne_km", "orders", "orders_on_time")}
    published = about | {"replaces": previous, "start": plan.clock.moment(0).isoformat()} | figures
    late, now, messages = _late_orders(plan), database_now(), []
    for webhook in webhooks:
        if WebhookEvent.PLAN_PUBLISHED in webhook.events:
            messages.append(_message(webhook, WebhookEvent.PLAN_PUBLISHED, published, now))
        if WebhookEvent.ORDER_LATE in webhook.events:
            news = _take_news(webhook, late)
            messages += (_message(webhook, WebhookEvent.ORDER_LATE, about | order, now) for order in news)
    _queue(messages)


def _late_orders(plan: Plan) -> list[Late]:
    def moment(seconds: float | None) -> str | None:
        return None if seconds is None else plan.clock.moment(round(seconds)).isoformat()

    late = plan.outcomes.exclude(reason__in=("", OrderReason.CANCELLED))
    return [
        {"order": order, "due": moment(due_s), "done": moment(done_s), "reason": reason}
        for order, due_s, done_s, reason in late.values_list("order", "due_s", "done_s", "reason")
    ]


def _take_news(webhook: Webhook, late: Sequence[Late]) -> list[Late]:
    """Against what it was told, not against the plan before: an order may slip by a few minutes in each replan."""
    told = webhook.late_orders
    news = [one for one in late if _is_news(one, told.get(one["order"]))]
    webhook.late_orders = {one["order"]: told.get(one["order"]) for one in late} | {one["order"]: one for one in news}
    webhook.save(update_fields=["late_orders"])
    return news


def _is_news(late: Late, told: Late | None) -> bool:
    if told is None or told["due"] != late["due"] or (told["done"] is None) != (late["done"] is None):
        return True
    return bool(late["done"]) and datetime.fromisoformat(late["done"]) - datetime.fromisoformat(told["done"]) > SLIP


def _message(webhook: Webhook, event: str, data: dict[str, Any], now: datetime) -> WebhookMessage:
    body = json.dumps({"type": event, "timestamp": now.isoformat(), "data": data})
    return WebhookMessage(webhook=webhook, event=event, body=body, created_at=now, next_attempt_at=now)


def _queue(messages: list[WebhookMessage]) -> list[WebhookMessage]:
    if messages:
        transaction.on_commit(_wake_a_worker)
    return WebhookMessage.objects.bulk_create(messages)


def _wake_a_worker() -> None:
    try:
        current_app.send_task("planning.send_webhooks", ignore_result=True, retry=False)
    except (KombuError, OSError) as error:
        logger.error("Webhooks wait for the scheduler, since the broker does not answer: %s", error)
