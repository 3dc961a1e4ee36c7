from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from prometheus_client import CollectorRegistry, generate_latest
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.views import APIView

from haulplan.monitoring.metrics import Metrics

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"


class MayReadMetrics(BasePermission):
    message = _("You need the permission monitoring.read_metrics. An admin can give it.")

    def has_permission(self, request: Request, view: APIView) -> bool:
        return request.user.has_perm("monitoring.read_metrics")


class MetricsView(APIView):
    permission_classes = (MayReadMetrics,)
    schema = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a scraper does not accept JSON

    def get(self, request: Request) -> HttpResponse:
        registry = CollectorRegistry(auto_describe=False)
        registry.register(Metrics())
        return HttpResponse(generate_latest(registry), TEXT_FORMAT, headers={"Cache-Control": "no-store"})
