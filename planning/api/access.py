"""Any signed-in user may read. Changes need one of Django's model permissions."""

from django.utils.translation import gettext as _
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request

from haulplan.accounts.models import User


def permitted_user(request: Request, permission: str) -> User:
    """The request's user, who must have this permission."""
    user = request.user
    if not (isinstance(user, User) and user.has_perm(permission)):
        raise PermissionDenied(_("You need the permission %(name)s. An admin can give it.") % {"name": permission})
    return user
