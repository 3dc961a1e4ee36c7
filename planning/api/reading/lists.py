"""Plans, and the paged lists of one plan."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from rest_framework import generics

from accounts.rights import Right, plants_of
from planning.api.reading import serializers
from planning.api.reading.listing import ListingFilter
from planning.api.reading.pegging import Pegs
from planning.api.reading.reader import PlanReader, read_plan
from planning.models import Plan, Task, Unmet


class PlanFilter(filters.FilterSet):
    plant = filters.CharFilter(field_name="plant__code")

    class Meta:
        model = Plan
        fields = ("plant", "is_published")


class PlanList(generics.ListAPIView):
    """Plans with their figures, the newest first."""

    queryset = Plan.objects.select_related("plant", "run").defer("run__history")
    serializer_class = serializers.PlanSerializer
    filterset_class = PlanFilter
    spans_plants = True

    def get_queryset(self) -> QuerySet[Plan]:
        return super().get_queryset().filter(plant__in=plants_of(self.request.user, Right.READ))


class PlanDetail(generics.RetrieveAPIView):
    """One plan with its figures."""

    pk_of = Plan
    queryset = PlanList.queryset
    serializer_class = serializers.PlanSerializer


class OfPlan:
    """For views whose address begins with a plan's number."""

    pk_of = Plan
    kwargs: dict[str, Any]

    @cached_property
    def plan(self) -> Plan:
        return get_object_or_404(Plan, pk=self.kwargs["pk"])

    @cached_property
    def reader(self) -> PlanReader:
        return read_plan(self.plan)


class TaskList(OfPlan, generics.ListAPIView):
    """The rows of `tasks.csv`: by loader, and then in the order of work."""

    queryset = Task.objects.none()
    serializer_class = serializers.TaskSerializer
    filterset_fields = ("loader", "action", "location", "resource", "demand", "frozen")

    def get_queryset(self) -> QuerySet[Task]:
        return self.plan.tasks.all()


class UnmetList(OfPlan, generics.ListAPIView):
    """The error log: every quantity that is not there on time, the earliest due first."""

    queryset = Unmet.objects.none()
    serializer_class = serializers.UnmetSerializer
    filterset_fields = ("reason", "demand", "location", "resource")

    def get_queryset(self) -> QuerySet[Unmet]:
        return self.plan.unmet.order_by("due_s", "id")


class ListingView(OfPlan, generics.ListAPIView):
    queryset = Plan.objects.none()  # tells the schema what the number in the address is
    filter_backends = (ListingFilter,)
    listing: str  # of `PlanReader`
    filter_fields: tuple[str, ...] = ("code",)  # each is a parameter that matches whole values
    search_fields: tuple[str, ...] = ()  # where `q` looks
    span_fields: tuple[str, str] | None = None  # a row's first and last moment, for `from_s` and `until_s`
    pegs_name = ""  # of `Pegging`: what the column `orders` points into, for `order`
    ordering_fields: tuple[str, ...] = ()

    @property
    def pegs(self) -> Pegs:
        return getattr(self.reader.production.pegging, self.pegs_name)

    def get_queryset(self) -> Any:
        return getattr(self.reader, self.listing)


class LoaderList(ListingView):
    """The fleet, with how much each loader works."""

    listing, serializer_class = "loaders", serializers.PlanLoaderSerializer
    filter_fields = ("code", "working")
    ordering_fields = ("visits",)


class LocationList(ListingView):
    """Warehouses and work centres, the most visited first."""

    listing, serializer_class = "locations", serializers.PlanLocationSerializer
    filter_fields = ("code", "kind", "facility")
    ordering_fields = ("visits", "queue_s")


class FacilityList(ListingView):
    """Facilities, with the number of their locations."""

    listing, serializer_class = "facilities", serializers.PlanFacilitySerializer


class ResourceList(ListingView):
    """Resources. Their figures are per unit."""

    listing, serializer_class = "resources", serializers.PlanResourceSerializer


class LotList(ListingView):
    """The stock and the arrivals that the plan could draw on."""

    listing, serializer_class = "lots", serializers.LotSerializer
    filter_fields = ("location", "resource")


class DemandList(ListingView):
    """Demands, those that production adds included, with how much of each is there on time."""

    listing, serializer_class, pegs_name = "demands", serializers.PlanDemandSerializer, "demands"
    span_fields = ("due_s", "due_s")
    filter_fields = ("code", "status", "location", "resource")
    ordering_fields = ("due_s", "priority")


class VisitList(ListingView):
    """Every stay of a loader at a location, with its queue, in the order of arrival."""

    listing, serializer_class = "visits", serializers.VisitSerializer
    filter_fields = ("loader", "location", "queued")
    span_fields = ("arrive_s", "leave_s")
    ordering_fields = ("queue_s",)
