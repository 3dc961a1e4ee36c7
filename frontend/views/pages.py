"""What all pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Exists, Model, OuterRef
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from accounts.addresses import addressed_plant
from accounts.rights import Right, demand, may_open_admin, plants_of, rights_at
from frontend.content_policy import allow_images
from frontend.navigation import top_bar
from planning.models import Plan
from plant.models import Plant, TileServer

View = Callable[..., HttpResponseBase]

LAST_PLANT = "last_plant"  # in the session


def personal_page(view: View) -> View:
    """A page for any signed-in user, whose address names no plant."""
    return never_cache(login_required(view))


def page(right: Right, pk_of: type[Model] = Plan) -> Callable[[View], View]:
    """A page that needs a right at the plant in its address: by its `code`, or by the `pk` of a row of `pk_of`."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **address: Any) -> HttpResponseBase:
            demand(request.user, addressed_plant(address, pk_of), right)
            return view(request, **address)

        return personal_page(guarded)

    return guard


def plant_and_plan(code: str = "", pk: int | None = None) -> tuple[Plant, Plan | None]:
    """What an address names: a plan by its number, or a plant with its published plan, or else its newest."""
    if pk is not None:
        plan = get_object_or_404(Plan.objects.select_related("plant", "run"), pk=pk)
        return plan.plant, plan
    plant = get_object_or_404(Plant, code=code)
    return plant, plant.plans.filter(run__what_if=False).select_related("run").order_by("-is_published", "-id").first()


def show(request: HttpRequest, name: str, plant: Plant | None, *, status: int = 200, **context: Any) -> HttpResponse:
    """Render a page under the top bar, and remember its plant for the next visit.

    Templates ask for a right at that plant as `may.dispatch`.
    """
    if plant and request.session.get(LAST_PLANT) != plant.code:
        request.session[LAST_PLANT] = plant.code
    user = request.user
    rights = rights_at(user, plant) if plant else ()
    context |= {
        "page": name,
        "plant": plant,
        "plants": plants_of(user).annotate(is_readable=Exists(plants_of(user, Right.READ).filter(pk=OuterRef("pk")))),
        "may": dict.fromkeys(rights, True),
        "top_bar": top_bar(name, plant, context.get("plan"), rights) if plant else [],
        "may_open_admin": may_open_admin(user),
    }
    response = render(request, f"frontend/{name}.html", context, status=status)
    if plant and (tiles := TileServer.objects.filter(plant=plant).first()):
        allow_images(response, tiles.origin)
    return response
