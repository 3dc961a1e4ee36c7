"""What all pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from planning.models import Plan
from plant.models import Plant

View = Callable[..., HttpResponseBase]

CONTENT_POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"
LAST_PLANT = "last_plant"  # in the session


def with_content_policy(view: View) -> View:
    """Tell the browser to run no inline script or style, and to ask no other server for anything."""

    @wraps(view)
    def guarded(*args: Any, **kwargs: Any) -> HttpResponseBase:
        response = view(*args, **kwargs)
        response["Content-Security-Policy"] = CONTENT_POLICY
        return response

    return guarded


def page(view: View) -> View:
    return with_content_policy(never_cache(login_required(view)))


def plant_and_plan(code: str = "", pk: int | None = None) -> tuple[Plant, Plan | None]:
    """What an address names: a plan by its number, or a plant with its published plan, or else its newest."""
    if pk is not None:
        plan = get_object_or_404(Plan.objects.select_related("plant", "run"), pk=pk)
        return plan.plant, plan
    plant = get_object_or_404(Plant, code=code)
    return plant, plant.plans.select_related("run").order_by("-is_published", "-id").first()


def show(request: HttpRequest, name: str, plant: Plant | None, *, status: int = 200, **context: Any) -> HttpResponse:
    """Render a page under the top bar, and remember its plant for the next visit."""
    if plant and request.session.get(LAST_PLANT) != plant.code:
        request.session[LAST_PLANT] = plant.code
    context |= {"page": name, "plant": plant, "plants": Plant.objects.all()}
    return render(request, f"frontend/{name}.html", context, status=status)
