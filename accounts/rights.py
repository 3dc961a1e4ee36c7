"""Who may do what at which plant.

An API view demands a right through `planning.api.access`, and a page through `frontend.views.pages.page`.
"""

from enum import StrEnum

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from accounts.models import Membership, Role, User
from plant.models import Plant

Visitor = AbstractBaseUser | AnonymousUser


class Right(StrEnum):
    READ = "read"  # master data, runs, plans and the history
    DISPATCH = "dispatch"  # start and steer runs, and publish plans
    ADMINISTER = "administer"  # change master data, settings and members
    DRIVE = "drive"  # read the tasks of one's own loader
    REPORT = "report"  # write to the ledger: a driver for their own loader, a dispatcher for anything


RIGHTS: dict[str, frozenset[Right]] = {
    Role.VIEWER: frozenset({Right.READ}),
    Role.DISPATCHER: frozenset({Right.READ, Right.DISPATCH, Right.REPORT}),
    Role.ADMIN: frozenset({Right.READ, Right.DISPATCH, Right.ADMINISTER, Right.REPORT}),
    Role.DRIVER: frozenset({Right.DRIVE, Right.REPORT}),
}
REFUSALS = {
    Right.READ: _("A driver sees only the tasks of their own loader."),
    Right.DISPATCH: _("This needs the role of dispatcher or admin at this plant. One of its admins can give it."),
    Right.ADMINISTER: _("This needs the role of admin at this plant. One of its admins can give it."),
    Right.REPORT: _("This is for the plant's drivers, dispatchers and admins."),
    Right.DRIVE: _("This is for the plant's drivers."),
}
NOT_FOUND = _("There is no such thing, or you have no role at its plant.")


def rights_at(user: Visitor, plant: Plant | int) -> frozenset[Right]:
    """A user's rights at a plant, which may be given by its id."""
    if not (isinstance(user, User) and user.is_active):
        return frozenset()
    if user.is_superuser:
        return frozenset(Right)
    role = Membership.objects.filter(user=user, plant=plant).values_list("role", flat=True).first()
    return RIGHTS[role] if role else frozenset()


def may(user: Visitor, plant: Plant | int, right: Right) -> bool:
    return right in rights_at(user, plant)


def demand(user: Visitor, plant: Plant | int | None, right: Right) -> None:
    """Raises `PermissionDenied` for a member without the right. To others the plant is `Http404`, as None is."""
    rights = frozenset() if plant is None else rights_at(user, plant)
    if not rights:
        raise Http404(str(NOT_FOUND))
    if right not in rights:
        raise PermissionDenied(str(REFUSALS[right]))


def plants_of(user: Visitor, right: Right | None = None) -> QuerySet[Plant]:
    """The plants at which a user has this right, or any."""
    if not (isinstance(user, User) and user.is_active):
        return Plant.objects.none()
    if user.is_superuser:
        return Plant.objects.all()
    roles = [role for role, rights in RIGHTS.items() if right is None or right in rights]
    return Plant.objects.filter(pk__in=Membership.objects.filter(user=user, role__in=roles).values("plant"))


def may_add_plant(user: Visitor) -> bool:
    return isinstance(user, User) and user.has_perm("plant.add_plant")


def may_open_admin(user: Visitor) -> bool:
    return is_superuser(user) or plants_of(user, Right.ADMINISTER).exists()


def is_superuser(user: Visitor) -> bool:
    return isinstance(user, User) and user.is_active and user.is_superuser


def loader_of(user: Visitor, plant: Plant) -> str:
    """The code of the loader that a user drives at this plant. Empty for all but its drivers."""
    return plant.memberships.filter(user=user.pk).values_list("loader", flat=True).first() or ""
