"""The pages of a plan with orders: its orders, one order's tree, its operations and its purchases."""

from typing import Any

from django.db.models import Count, F, Max, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.rights import Right
from frontend.views.pages import page, plant_and_plan, show
from planning.models import Plan


@page(Right.READ)
def orders(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    return show(request, "orders", plant, plan=plan, figures=_figures(plan) if plan and plan.has_orders else None)


@page(Right.READ)
def order(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.select_related("plant"), pk=pk)
    code = request.GET.get("order", "")
    is_known = plan.outcomes.filter(order=code).exists()
    return show(request, "order", plan.plant, status=200 if is_known else 404, plan=plan, code=code, is_known=is_known)


@page(Right.READ)
def operations(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    return show(request, "operations", plant, plan=plan)


@page(Right.READ)
def purchases(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    return show(request, "purchases", plant, plan=plan)


def _figures(plan: Plan) -> dict[str, Any]:
    summary, in_trouble = plan.production_summary, ~Q(reason="")
    reasons = plan.outcomes.filter(in_trouble).values_list("reason").annotate(count=Count("id")).order_by("-count")
    operations_cost = plan.operations.aggregate(cost=Sum("cost", default=0))["cost"]
    return {
        "late": summary.orders_done - summary.orders_on_time,
        "never": summary.orders - summary.orders_done,
        "reasons": list(reasons),
        "last_done": plan.clock.moment(summary.makespan_s),
        "purchases_cost": max(summary.cost - operations_cost, 0),
        **plan.outcomes.aggregate(longest_delay_s=Max(F("done_s") - F("due_s"), filter=in_trouble)),
    }
