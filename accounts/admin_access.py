"""Keeps a plant's admin to the rows of the plants that they administer."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.rights import Right, may_open_admin, plants_of
from plant.models import Plant


def own_plants(request: HttpRequest) -> QuerySet[Plant]:
    return plants_of(request.user, Right.ADMINISTER)


def is_admin(request: Any) -> bool:
    """Kept on the request, since every page asks several times for each table in its menu."""
    if not hasattr(request, "may_open_admin"):
        request.may_open_admin = may_open_admin(request.user)
    return request.may_open_admin


class OwnPlantFilter(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        return [(plant.pk, str(plant)) for plant in own_plants(request)]


class OwnPlantsAdmin(admin.ModelAdmin):
    """For a model with a `plant`. Every view finds its rows through `get_queryset`, so no other row is ever met.

    A model that is registered without this class is for superusers only.
    """

    plant_field = "plant"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).filter(**{f"{self.plant_field}__in": own_plants(request)})

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [("plant", OwnPlantFilter) if one == "plant" else one for one in super().get_list_filter(request)]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.related_model is Plant:
            kwargs["queryset"] = own_plants(request)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return is_admin(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_admin(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return is_admin(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_admin(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_admin(request)
