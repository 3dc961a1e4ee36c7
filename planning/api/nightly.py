"""A plant's nightly replan."""

from datetime import datetime

from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning import services
from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.models import Nightly
from planning.models.nightly import CHOICES, MOST_RECIPIENTS
from plant.models import Plant


class NightlySerializer(serializers.ModelSerializer):
    runs_at = serializers.TimeField(input_formats=["%H:%M", "%H:%M:00"], help_text=_("On the plant's clock."))
    starts_at = serializers.TimeField(input_formats=["%H:%M", "%H:%M:00"], help_text=_("On the plant's clock."))
    recipients = serializers.ListField(child=serializers.EmailField(max_length=254), max_length=MOST_RECIPIENTS)
    next_run_at = serializers.SerializerMethodField()
    last_run = serializers.SerializerMethodField()

    class Meta:
        model = Nightly
        fields = (*CHOICES, "next_run_at", "last_run")

    def get_next_run_at(self, nightly: Nightly) -> datetime | None:
        return services.next_replan(nightly, timezone.now()).runs_at if nightly.enabled else None

    def get_last_run(self, nightly: Nightly) -> int | None:
        return nightly.plant.nights.values_list("run", flat=True).first()

    def validate(self, values: dict[str, object]) -> dict[str, object]:
        if unknown := self.initial_data.keys() - self.fields.keys():
            raise serializers.ValidationError({name: [_("There is no such setting.")] for name in sorted(unknown)})
        return values


class NightlyView(APIView):
    parser_classes = [JsonParser]

    @extend_schema(responses=NightlySerializer)
    def get(self, request: Request, code: str) -> Response:
        """The settings of the plant's nightly replan."""
        return Response(NightlySerializer(services.read_nightly(get_object_or_404(Plant, code=code))).data)

    @extend_schema(request=NightlySerializer, responses=NightlySerializer)
    def patch(self, request: Request, code: str) -> Response:
        """Change some of the settings."""
        given = NightlySerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        nightly = services.change_nightly(get_object_or_404(Plant, code=code), given.validated_data, user_of(request))
        return Response(NightlySerializer(nightly).data)
