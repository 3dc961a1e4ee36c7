"""Sending the messages that are due, and trying again. A message may arrive twice, and is never lost in silence."""

import logging
import time
from datetime import timedelta
from http.client import HTTPException

from django.db.models import Exists, F, Q, QuerySet
from django.db.models.functions import Now

from planning.models import Webhook, WebhookMessage
from planning.models.webhooks import PING
from planning.services.feed.receivers import BadWebhook, post
from plant.database import database_now
from plant.skipped_rows import printable

logger = logging.getLogger(__name__)
WAITS = tuple(timedelta(minutes=minutes) for minutes in (0.1, 1, 5, 30, 120, 300, 600, 840, 1200, 1440))
KEPT_FOR = timedelta(days=30)
TURN_S = 20  # after which a webhook with many messages makes way
CLAIM = timedelta(minutes=2)
REST = timedelta(seconds=30)


def send_webhooks() -> None:
    """One worker thread at a time does this, so receivers that hang cannot keep the others from replans."""
    if (old := WebhookMessage.objects.filter(created_at__lt=Now() - KEPT_FOR)).exists():
        old.delete()
    is_free = ~Exists(Webhook.objects.filter(sending_until__gt=Now()))
    rested = Webhook.objects.filter(Q(resting_until=None) | Q(resting_until__lte=Now()))
    for webhook in rested.filter(pk__in=_due().values("webhook")):
        row = Webhook.objects.filter(pk=webhook.pk)
        if row.filter(is_free, sending_until=webhook.sending_until).update(sending_until=Now() + CLAIM):
            answers = _take_turn(webhook)
            row.update(sending_until=None, resting_until=None if answers else Now() + REST)


def _due() -> QuerySet[WebhookMessage]:
    return WebhookMessage.objects.filter(next_attempt_at__lte=database_now())


def _take_turn(webhook: Webhook) -> bool:
    """Whether the receiver answers. If it does not, its other messages are not tried."""
    deadline = time.monotonic() + TURN_S
    while time.monotonic() < deadline and (message := _due().filter(webhook=webhook).order_by("pk").first()):
        message.webhook = webhook
        try:
            status = post(message, int(database_now().timestamp()))
        except (BadWebhook, OSError, HTTPException) as error:
            # What another kind of server said is not passed on.
            _note(message, type(error).__name__ if isinstance(error, HTTPException) else str(error))
            return False
        _note(message, None if 200 <= status < 300 else f"HTTP {status}")
    return True


def _note(message: WebhookMessage, error: str | None) -> None:
    now, row = database_now(), WebhookMessage.objects.filter(pk=message.pk)
    if error is None:
        row.update(attempts=F("attempts") + 1, delivered_at=now, next_attempt_at=None, error="")
        return
    is_last = message.attempts >= len(WAITS) or message.event == PING
    next_at = None if is_last else now + WAITS[message.attempts]
    row.update(attempts=F("attempts") + 1, next_attempt_at=next_at, error=printable(error)[:200])
    level = logging.ERROR if is_last else logging.WARNING
    logger.log(level, "The message %s did not reach %s: %s", message.event, message.webhook, error)
