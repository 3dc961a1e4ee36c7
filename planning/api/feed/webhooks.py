from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.rights import Right
from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.retries import idempotent
from planning.models import Webhook, WebhookMessage
from planning.models.webhooks import URL_LENGTH, WebhookEvent
from planning.services.feed.receivers import BadWebhook
from planning.services.feed.webhooks import add_webhook, ping, remove_webhook
from plant.models import Plant


class WebhookSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    url = serializers.CharField(max_length=URL_LENGTH, help_text="A user and password in it are sent as Basic.")
    events = serializers.ListField(
        child=serializers.ChoiceField(WebhookEvent.choices), min_length=1, default=WebhookEvent.values
    )
    secret = serializers.CharField(read_only=True, help_text="For any library of Standard Webhooks.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(instance) | {"url": instance.shown_url}


class WebhookMessageSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text="waiting, delivered or failed")

    class Meta:
        model = WebhookMessage
        fields = read_only_fields = (
            *("key", "event", "body", "state", "created_at"),
            *("attempts", "next_attempt_at", "delivered_at", "error"),
        )


class WebhookViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, viewsets.GenericViewSet
):
    """The addresses that are told of the plant's events."""

    queryset = Webhook.objects.none()
    serializer_class = WebhookSerializer
    parser_classes = [JsonParser]
    lookup_value_converter = "int"
    read_right = Right.ADMINISTER

    def get_queryset(self) -> QuerySet[Webhook]:
        return Webhook.objects.filter(plant__code=self.kwargs.get("code"))

    @idempotent
    def create(self, request: Request, code: str) -> Response:
        """Add an address."""
        given = WebhookSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        try:
            webhook = add_webhook(get_object_or_404(Plant, code=code), **given.validated_data, user=user_of(request))
        except BadWebhook as error:
            raise serializers.ValidationError({"url": [str(error)]}) from error
        return Response(WebhookSerializer(webhook).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Webhook) -> None:
        remove_webhook(instance, user_of(self.request))

    @extend_schema(responses=WebhookMessageSerializer(many=True))
    @action(detail=True)
    def messages(self, request: Request, code: str, pk: int) -> Response:
        """Its messages of the last 30 days, the newest first."""
        page = self.paginate_queryset(self.get_object().messages.all())
        return self.get_paginated_response(WebhookMessageSerializer(page, many=True).data)

    @extend_schema(request=None, responses={202: WebhookMessageSerializer})
    @idempotent
    @action(detail=True, methods=["post"])
    def ping(self, request: Request, code: str, pk: int) -> Response:
        """Send a message to try the address, and send again all that it has not received."""
        return Response(WebhookMessageSerializer(ping(self.get_object())).data, status.HTTP_202_ACCEPTED)
