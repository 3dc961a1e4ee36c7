"""Stock and progress, with the ledger in them."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework import serializers as s

from planning.services.ledger.balances import Row, current_progress, current_stock
from plant.models import Plant


class CurrentStockSerializer(s.Serializer):
    location, loader, resource = (s.CharField() for _ in range(3))
    stored = s.FloatField(help_text="By master data: stock, and the arrivals and corrections up to now.")
    counted_at = s.DateTimeField(allow_null=True, help_text="Of its stock. Null: the stock is that of the first start.")
    moved = s.FloatField(help_text="By the ledger.")
    quantity = s.FloatField()


class FulfilmentSerializer(s.Serializer):
    kind = s.CharField(help_text="order, demand")
    code, location, resource = (s.CharField() for _ in range(3))
    quantity, done, open = (s.FloatField() for _ in range(3))
    is_cancelled = s.BooleanField()


class StockQuery(s.Serializer):
    location, loader, resource = (s.CharField(required=False) for _ in range(3))


class ProgressQuery(s.Serializer):
    kind, code, location, resource = (s.CharField(required=False) for _ in range(4))


class _Balances(generics.ListAPIView):
    filter_backends = ()

    def narrowed(self, rows: list[Row], query: type[s.Serializer]) -> Any:
        given = query(data=self.request.query_params)
        given.is_valid(raise_exception=True)
        return [row for row in rows if given.validated_data.items() <= row.items()]


@extend_schema(parameters=[StockQuery])
class CurrentStockList(_Balances):
    """What lies at each location and is aboard each loader, by master data and the reports since."""

    queryset = Plant.objects.none()
    serializer_class = CurrentStockSerializer

    def get_queryset(self) -> Any:
        return self.narrowed(current_stock(get_object_or_404(Plant, code=self.kwargs["code"])), StockQuery)


@extend_schema(parameters=[ProgressQuery])
class ProgressList(_Balances):
    """How much of each order and demand is reported as delivered."""

    queryset = Plant.objects.none()
    serializer_class = FulfilmentSerializer

    def get_queryset(self) -> Any:
        return self.narrowed(current_progress(get_object_or_404(Plant, code=self.kwargs["code"])), ProgressQuery)
