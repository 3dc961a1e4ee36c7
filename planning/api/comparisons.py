"""A plan's saving against the paper's method."""

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.rights import Right
from planning import services
from planning.api.access import user_of
from planning.api.retries import idempotent
from planning.api.runs import RunSerializer
from planning.models import Plan


class SavingSerializer(serializers.Serializer):
    paper_tonne_km = serializers.FloatField()
    paper_met = serializers.IntegerField()
    tonne_km = serializers.FloatField(help_text=_("The paper's tonne-km less the plan's."))
    percent = serializers.FloatField(allow_null=True, help_text=_("Of the paper's tonne-km. Null if that is 0."))
    more_met = serializers.IntegerField(help_text=_("The plan's demands met less the paper's."))


class ComparisonSerializer(serializers.Serializer):
    run = RunSerializer(allow_null=True, help_text=_("The latest run of the comparison. Null until someone asks."))
    saving = SavingSerializer(allow_null=True, help_text=_("Null until that run has succeeded."))


class ComparisonView(APIView):
    pk_of, write_right = Plan, Right.DISPATCH

    @extend_schema(responses=ComparisonSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What this plan saves against the paper's method."""
        return Response(ComparisonSerializer(services.read_comparison(get_object_or_404(Plan, pk=pk))).data)

    @extend_schema(request=None, responses={200: ComparisonSerializer, 202: ComparisonSerializer})
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Have this plan's snapshot planned by the paper's method, unless that is on its way (202) or done (200)."""
        comparison = services.start_comparison(get_object_or_404(Plan, pk=pk), user_of(request))
        code = status.HTTP_200_OK if comparison.saving else status.HTTP_202_ACCEPTED
        return Response(ComparisonSerializer(comparison).data, code)
