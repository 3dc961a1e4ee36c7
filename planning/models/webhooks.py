"""The addresses that are told of a plant's events, and the messages on their way there."""

import base64
import json
import secrets
import uuid
from urllib.parse import urlsplit

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.models import Plant

URL_LENGTH = 500
SECRET_PREFIX = "whsec_"
PING = "ping"  # the event of a message that an admin sends to try the address


class WebhookEvent(models.TextChoices):
    PLAN_PUBLISHED = "plan.published", _("A plan is published")
    ORDER_LATE = "order.late", _("An order will be late")


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


class Webhook(models.Model):
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="webhooks")
    url = models.CharField(max_length=URL_LENGTH)
    events = models.JSONField()  # of `WebhookEvent`
    secret = models.CharField(default=new_secret)
    late_orders = models.JSONField(default=dict)  # the last message about each order that is still late
    sending_until = models.DateTimeField(null=True)  # a worker's claim
    resting_until = models.DateTimeField(null=True)  # after it gave no answer

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        """Without the password and the path, either of which may be what lets a caller in."""
        return urlsplit(self.url).netloc.rpartition("@")[2]

    @property
    def shown_url(self) -> str:
        password = urlsplit(self.url).password
        return self.url.replace(f":{password}@", ":…@", 1) if password else self.url


class WebhookMessage(models.Model):
    """It is stored in the transaction of its event, so neither stands without the other."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="messages")
    key = models.UUIDField(default=uuid.uuid4)  # the same in every attempt
    event = models.CharField()
    body = models.TextField()
    created_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_attempt_at = models.DateTimeField(null=True)  # null once it is delivered or given up
    delivered_at = models.DateTimeField(null=True)
    error = models.CharField(blank=True)  # of the last attempt

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        indexes = [
            models.Index(fields=["next_attempt_at"], condition=Q(next_attempt_at__isnull=False), name="message_waiting")
        ]

    def __str__(self) -> str:
        return str(self.key)

    @property
    def subject(self) -> str:
        """The order's code, or else the plan's number."""
        data = json.loads(self.body)["data"]
        return str(data.get("order") or data.get("plan", ""))

    @property
    def state(self) -> str:
        return "delivered" if self.delivered_at else "waiting" if self.next_attempt_at else "failed"
