"""The health of a plant's data."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.services.health import read_health
from plant.health import COUNTED, LISTED, Severity
from plant.models import Plant


class HealthFindingSerializer(serializers.Serializer):
    table = serializers.CharField()
    id = serializers.IntegerField(allow_null=True, help_text="Of the row; null for a whole table or a setting.")
    code = serializers.CharField(allow_null=True, help_text="Of the row, if its table has codes.")
    text = serializers.CharField()
    x, y = (serializers.FloatField(allow_null=True) for _ in range(2))
    lines = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()), help_text="Its roads, as [x1, y1, x2, y2]."
    )


class HealthCheckSerializer(serializers.Serializer):
    code = serializers.CharField()
    severity = serializers.ChoiceField([severity.value for severity in Severity])
    title, cause, remedy = (serializers.CharField() for _ in range(3))
    count = serializers.IntegerField()
    stopped = serializers.BooleanField(help_text=f"Whether counting stopped at {COUNTED:,}.")
    findings = HealthFindingSerializer(many=True, help_text=f"The first {LISTED}.")


class HealthSerializer(serializers.Serializer):
    revision = serializers.IntegerField()
    checks = HealthCheckSerializer(many=True)


class HealthView(APIView):
    @extend_schema(responses=HealthSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Every check of the plant's master data, the gravest first."""
        return Response(HealthSerializer(read_health(get_object_or_404(Plant, code=code))).data)
