"""What sets two plans apart."""

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, DateTimeField, FloatField, IntegerField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.api.reading.serializers import PlanSerializer
from planning.api.runs import MAX_WHOLE
from planning.models import Plan
from planning.reports.differences import differences


class AgainstSerializer(serializers.Serializer):
    against = IntegerField(
        min_value=1,
        max_value=MAX_WHOLE,
        required=False,
        help_text=_("Another plan of the plant. By default this plan's parent, or else the published plan."),
    )


class ChangedTaskSerializer(serializers.Serializer):
    action, location, resource, demand = CharField(), CharField(), CharField(), CharField()
    quantity = FloatField()
    seconds = FloatField(help_text=_("From the start of the plan that has the task."))


class LoaderChangeSerializer(serializers.Serializer):
    loader = CharField()
    gained, lost = ChangedTaskSerializer(many=True), ChangedTaskSerializer(many=True)


class DemandChangeSerializer(serializers.Serializer):
    demand, location, resource, reason = CharField(), CharField(), CharField(), CharField()
    quantity = FloatField(help_text=_("That is not on time, or was not."))
    due = DateTimeField()
    is_new = BooleanField()


class OrderChangeSerializer(serializers.Serializer):
    order, reason = CharField(), CharField(allow_blank=True)
    due = DateTimeField()
    was_done = DateTimeField(allow_null=True, help_text=_("Null if never, or if the order is new."))
    done = DateTimeField(allow_null=True, help_text=_("Null if never."))
    is_new = BooleanField()


class DifferencesSerializer(serializers.Serializer):
    plan, against = PlanSerializer(), PlanSerializer()
    tonne_km = FloatField(help_text=_("The plan's less the other's."))
    working_loaders = IntegerField(help_text=_("That have work still to do in the other plan."))
    kept_lists = IntegerField(help_text=_("Those of them whose work and its order stay. Its times may shift."))
    kept_share = FloatField(allow_null=True)
    loaders = LoaderChangeSerializer(many=True, help_text=_("Those whose work or its order changes."))
    become_late, become_on_time = DemandChangeSerializer(many=True), DemandChangeSerializer(many=True)
    orders_hurt, orders_helped = OrderChangeSerializer(many=True), OrderChangeSerializer(many=True)


class DifferencesView(APIView):
    pk_of = Plan

    @extend_schema(parameters=[AgainstSerializer], responses=DifferencesSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What this plan does otherwise than another: who gets and loses which tasks, and what becomes late."""
        query = AgainstSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        plans = Plan.objects.select_related("plant", "run")
        plan = get_object_or_404(plans, pk=pk)
        number = query.validated_data.get("against", plan.parent_id)
        against = plans.filter(plant=plan.plant_id, **({"pk": number} if number else {"is_published": True})).first()
        if against is None:
            raise serializers.ValidationError({"against": [_("Name another plan of this plant.")]})
        return Response(DifferencesSerializer(differences(plan, against)).data)
