from collections.abc import Mapping
from typing import Any

from django.db.models import Model

from plant.models import Plant


def addressed_plant(address: Mapping[str, Any], pk_of: type[Model] | None) -> int | None:
    """The id of the plant that a route's arguments name: by its `code`, or by the `pk` of a row that belongs to it."""
    if "code" in address:
        return Plant.objects.filter(code=address["code"]).values_list("pk", flat=True).first()
    if pk_of and "pk" in address:
        return pk_of._default_manager.filter(pk=address["pk"]).values_list("plant", flat=True).first()
    return None
