"""The paged lists of a plan's production."""

import io
from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from planning.api.paging import Pages
from planning.api.reading import production_serializers as serializers
from planning.api.reading.documents import AnyFormat, download
from planning.api.reading.lists import ListingView
from planning.api.reading.serializers import SpreadsheetQuerySerializer
from plant.tables import write_csv
from plant.tables.writing import csv_for_spreadsheet


class ProductionView(ListingView):
    def get_queryset(self) -> Any:
        return getattr(self.reader.production, self.listing)


class OrderList(ProductionView):
    """Orders by due time, with the promised time, the reason if it is later, and the cost."""

    listing, serializer_class = "orders", serializers.PlanOrderSerializer
    filter_fields = ("code", "status", "reason", "resource", "location")
    search_fields = ("code", "resource", "resource_name", "location")
    span_fields = ("due_s", "due_s")
    ordering_fields = ("code", "resource", "priority", "due_s", "done_s", "late_s", "cost")


@extend_schema(parameters=[serializers.TreeQuerySerializer])
class OrderTree(ProductionView):
    """One order's supply, depth first: from its product through batches, purchases and lots down to loader tasks."""

    serializer_class = serializers.BranchSerializer
    filter_fields = ()

    def get_queryset(self) -> Any:
        codes = self.reader.planned.orders.code
        query = serializers.TreeQuerySerializer(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        if (code := query.validated_data["order"]) not in codes:
            raise Http404(_("This plan has no order %(code)s.") % {"code": code})
        return self.reader.production.tree(codes.index(code))


class OperationList(ProductionView):
    """Operations by start, with the orders that each serves."""

    listing, serializer_class, pegs_name = "operations", serializers.OperationSerializer, "batches"
    filter_fields = ("id", "batch", "work_centre", "product", "operation")
    span_fields = ("start_s", "end_s")
    ordering_fields = ("start_s", "end_s", "cost")


class WorkCentreList(ProductionView):
    """Work centres, the most loaded first."""

    listing, serializer_class = "work_centres", serializers.WorkCentreSerializer
    filter_fields = ("code", "facility", "calendar", "used")
    search_fields = ("code", "name", "facility")
    ordering_fields = ("code", "load", "operations")


class TimeOffList(ProductionView):
    """When each calendar does not work, until a day after the last operation, promise and due date."""

    listing, serializer_class = "time_off", serializers.TimeOffSerializer
    filter_fields = ("calendar",)
    span_fields = ("start_s", "end_s")


class PagesWithCost(Pages):
    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        self._cost = float(queryset.column("cost").sum())
        return super().paginate_queryset(queryset, request, view)

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"cost": self._cost, **super().get_paginated_response(data).data})

    def get_paginated_response_schema(self, schema: Any) -> Any:
        page = super().get_paginated_response_schema(schema)
        page["properties"]["cost"] = {"type": "number", "description": "Of the rows on all pages."}
        return page


class PurchaseList(ProductionView):
    """What must be bought, in the order in which it must be ordered."""

    listing, serializer_class, pegs_name = "purchases", serializers.PurchaseSerializer, "lots"
    pagination_class = PagesWithCost
    filter_fields = ("code", "resource", "location")
    search_fields = ("code", "resource", "resource_name", "location")
    span_fields = ("order_by_s", "order_by_s")
    ordering_fields = ("resource", "order_by_s", "arrives_s", "needed_s", "cost")


class PurchaseFile(AnyFormat, PurchaseList):
    PLAIN = ("code", "resource", "resource_name", "quantity", "unit", "price", "cost", "location")
    MOMENTS = ("order_by", "arrives", "needed")

    @extend_schema(
        operation_id="plans_purchases_file",
        parameters=[SpreadsheetQuerySerializer],
        responses={(200, "text/csv"): OpenApiTypes.BINARY},
        filters=True,
    )
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        """All purchases that the filters leave, for a spreadsheet."""
        purchases = self.filter_queryset(self.get_queryset())
        clock, text = self.plan.clock, io.StringIO(newline="")
        rows = (
            [
                *(row[name] for name in self.PLAIN),
                *(clock.moment(round(row[f"{name}_s"])) for name in self.MOMENTS),
                ", ".join(self.pegs.orders_of(row["orders"])),
            ]
            for row in purchases[:]
        )
        header, name = (*self.PLAIN, *self.MOMENTS, "orders"), f"plan-{self.plan.pk}-purchases.csv"
        if self.wants_spreadsheet:
            return download(csv_for_spreadsheet(header, rows), name)
        write_csv(text, header, rows)
        return download(text.getvalue().encode("utf-8-sig"), name)
