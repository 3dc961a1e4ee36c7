"""The permission that every API view has unless it names another.

A view says what it needs in class attributes, or in the arguments of an `@action`:

- `read_right` for GET, HEAD and OPTIONS, by default `Right.READ`;
- `write_right` for the other methods, by default `Right.ADMINISTER`;
- `pk_of`, the model with a `plant` that the `pk` in its address numbers, unless the address has a plant's `code`.

An address that names no plant is refused. A view over several plants sets `spans_plants`, and must then narrow its
rows with `plants_of` and check its input with `demand`.
"""

from typing import Any, cast

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from accounts.addresses import addressed_plant
from accounts.models import User
from accounts.rights import Right, demand


class HasRight(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        if not view.kwargs:
            return getattr(view, "spans_plants", False)
        if request.method in SAFE_METHODS:
            right = getattr(view, "read_right", Right.READ)
        else:
            right = getattr(view, "write_right", Right.ADMINISTER)
        demand(request.user, addressed_plant(view.kwargs, getattr(view, "pk_of", None)), right)
        return True


def user_of(request: Request) -> User:
    """The user of a request that `HasRight` has let in."""
    return cast(User, request.user)
