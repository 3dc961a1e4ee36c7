"""Trying changes on a copy of a plan's data."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from accounts.rights import Right
from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.errors import ProblemSerializer, RefusalSerializer
from planning.api.replans import MAX_REPLAN_S, ProposalSerializer, ReplanSerializer, seconds_of
from planning.api.retries import idempotent
from planning.engine.options import Options
from planning.models import Plan, Run
from planning.services.events import BadEvent
from planning.services.what_ifs import MAX_FLEET, WHAT_IF_OPTIONS, start_what_if, what_ifs_of
from plant.models import Plant


class WhatIfRequestSerializer(ReplanSerializer):
    fleet = serializers.IntegerField(
        min_value=1,
        max_value=MAX_FLEET,
        required=False,
        help_text=_("How many loaders there are: the least needed leave, or the busiest are copied."),
    )
    from_scratch = serializers.BooleanField(default=False, help_text=_("Plan all anew from the start, with no `at`."))
    seconds = serializers.FloatField(min_value=0, max_value=MAX_REPLAN_S, default=WHAT_IF_OPTIONS.seconds)
    what_if = publish = None  # type: ignore[assignment]


class WhatIfSerializer(ProposalSerializer):
    """A run whose plan can never be published."""

    class Meta(ProposalSerializer.Meta):
        fields = read_only_fields = (*ProposalSerializer.Meta.fields, "from_scratch")  # type: ignore[assignment]


class WhatIfView(APIView):
    pk_of, write_right = Plan, Right.DISPATCH
    parser_classes = [JsonParser]

    @extend_schema(
        request=WhatIfRequestSerializer,
        responses={201: WhatIfSerializer, 400: RefusalSerializer, 409: ProblemSerializer},
    )
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Queue a plan for a changed copy of this plan's data. Master data and the published plan stay as they are."""
        plan = get_object_or_404(Plan.objects.select_related("plant", "run"), pk=pk)
        asked = WhatIfRequestSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        given = dict(asked.validated_data)
        what = {name: given.pop(name) for name in ("events", "changes", "fleet", "from_scratch") if name in given}
        at_s = seconds_of(plan, given.pop("at", None))
        try:
            run = start_what_if(plan, **what, at_s=at_s, user=user_of(request), options=Options(**given))
        except BadEvent as error:
            raise serializers.ValidationError({"events": [str(error)]}) from error
        location = reverse("api:run-detail", args=[run.pk])
        return Response(WhatIfSerializer(run).data, status.HTTP_201_CREATED, headers={"Location": location})


class WhatIfList(generics.ListAPIView):
    """The plant's what-ifs, the newest first."""

    queryset = Run.objects.none()
    serializer_class = WhatIfSerializer
    filter_backends = []

    def get_queryset(self) -> QuerySet[Run]:
        return what_ifs_of(get_object_or_404(Plant, code=self.kwargs["code"]))
