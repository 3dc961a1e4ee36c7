"""Studies: how few loaders would do, and remedies for the error log."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers, status
from rest_framework.fields import BooleanField, CharField, FloatField, IntegerField, ListField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from accounts.rights import Right
from planning.api.access import user_of
from planning.api.errors import ProblemSerializer
from planning.api.retries import idempotent
from planning.api.runs import MAX_SEARCH_S, RunOptionsSerializer, RunSerializer
from planning.engine.options import Options
from planning.models import Plan, Run, Study
from planning.models.studies import Question
from planning.services.studies import STUDY_OPTIONS, read_curve, read_findings, start_study
from planning.services.study_words import fleet_answer, remedy_sentence
from planning.studies.ideas import Kind

REMEDY_KINDS = [kind.value for kind in Kind]


def _texts(help_text: Any) -> ListField:
    return ListField(child=CharField(), help_text=help_text)


class FleetPointSerializer(serializers.Serializer):
    loaders, loaders_used = IntegerField(), IntegerField()
    demands, met = IntegerField(), IntegerField()
    orders, orders_on_time = IntegerField(), IntegerField()
    tonne_km = FloatField()


class CurveSerializer(serializers.Serializer):
    answer = CharField()
    fleet = IntegerField(help_text=_("The size of the plan's own fleet."))
    enough = IntegerField(help_text=_("The smallest fleet found that has as much on time."))
    least = IntegerField(help_text=_("With fewer, something could be carried by no loader."))
    search_s = FloatField(help_text=_("The search time of each point."))
    points = FleetPointSerializer(many=True)


class RemedySerializer(serializers.Serializer):
    kind = serializers.ChoiceField(REMEDY_KINDS)
    sentence = CharField()
    changes = serializers.JSONField(help_text=_("To send to a what-if or a replan."))
    from_scratch = BooleanField(help_text=_("Whether it needed a planning from scratch."))
    for_orders = BooleanField(help_text=_("Whether the next two hold orders, and not demands."))
    meant_for, meets = _texts(_("What it was meant for.")), _texts(_("Those of them that it meets."))
    also_meets, hurts = _texts(_("Other demands that it meets.")), _texts(_("Demands that are no longer met."))
    orders_helped, orders_hurt = _texts(_("Other orders that become on time.")), _texts(_("Orders that no longer are."))
    tonne_km = FloatField(help_text=_("More than without it."))


class FindingsSerializer(serializers.Serializer):
    remedies = RemedySerializer(many=True)
    trials, search_s = IntegerField(), FloatField(help_text=_("The search time of each trial."))
    tried_for = _texts(_("The demands for which something was tried."))
    untried = IntegerField(help_text=_("Ideas for which there was no time."))
    met_anyway = _texts(_("Demands that a replan meets without any change."))


class StudySerializer(serializers.ModelSerializer):
    id = IntegerField(source="pk", help_text=_("The same as its run's."))
    run = RunSerializer()
    curve, findings = serializers.SerializerMethodField(), serializers.SerializerMethodField()

    class Meta:
        model = Study
        fields = read_only_fields = ("id", "plan", "question", "demand", "at_s", "run", "curve", "findings")

    @extend_schema_field(CurveSerializer(allow_null=True))
    def get_curve(self, study: Study) -> dict[str, Any] | None:
        if not (curve := read_curve(study)):
            return None
        points = [{"loaders": size, **asdict(point)} for size, point in curve.points.items()]
        answer = " ".join(fleet_answer(curve))
        return CurveSerializer({**vars(curve), "answer": answer, "enough": curve.enough, "points": points}).data

    @extend_schema_field(FindingsSerializer(allow_null=True))
    def get_findings(self, study: Study) -> dict[str, Any] | None:
        if not (findings := read_findings(study)):
            return None
        remedies = [{**vars(one), "sentence": remedy_sentence(one, study.plan.clock)} for one in findings.remedies]
        return FindingsSerializer({**vars(findings), "remedies": remedies}).data


class QuestionSerializer(RunOptionsSerializer):
    question = serializers.ChoiceField(Question.choices)
    seconds = FloatField(
        min_value=1, max_value=MAX_SEARCH_S, default=STUDY_OPTIONS.seconds, help_text=_("For all trials together.")
    )
    demand = CharField(default="", allow_blank=True, max_length=200, help_text=_("Remedies for this demand only."))
    from_now = BooleanField(default=False, help_text=_("Only remedies that still help from now on."))
    publish = None  # type: ignore[assignment]


STUDIES = Study.objects.select_related("plan", "run__plant", "run__plan", "run__requested_by")


class StudyList(generics.ListAPIView):
    """The plan's studies, the newest first."""

    serializer_class = StudySerializer
    filterset_fields = ("question",)
    pk_of, write_right = Plan, Right.DISPATCH

    def get_queryset(self) -> QuerySet[Study]:
        return STUDIES.filter(plan=self.kwargs.get("pk", 0))  # the schema asks without an address

    @extend_schema(request=QuestionSerializer, responses={201: StudySerializer, 409: ProblemSerializer})
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Queue a study of this plan. Cancel or stop it through its run."""
        asked = QuestionSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        given = dict(asked.validated_data)
        question, scope = given.pop("question"), {name: given.pop(name) for name in ("demand", "from_now")}
        study = start_study(get_object_or_404(Plan, pk=pk), question, Options(**given), **scope, user=user_of(request))
        location = reverse("api:study-detail", args=[study.pk])
        return Response(StudySerializer(study).data, status.HTTP_201_CREATED, headers={"Location": location})


class StudyView(generics.RetrieveAPIView):
    """A study, with all that it has found so far."""

    queryset = STUDIES
    serializer_class = StudySerializer
    filter_backends = []
    pk_of = Run
