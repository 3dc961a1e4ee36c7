"""Who gets into the admin. Its own sign-in and password pages lead to the dashboard's, so each exists once."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.rights import may_open_admin

# Any lookup can be written into a list's address. These would reach the database unchecked.
_UNCHECKED_LOOKUPS = re.compile(r"__(i?regex|range|(iso_)?year)(__|$)")


def _guarded(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        chosen = request.POST.getlist(ACTION_CHECKBOX_NAME)
        if any(map(_UNCHECKED_LOOKUPS.search, request.GET)) or not all(map(str.isdecimal, chosen)):
            raise BadRequest("No page of the admin asks for rows in this way.")
        try:
            return view(request, *args, **kwargs)
        except OverflowError as error:
            raise BadRequest("A number or a date is out of range.") from error

    return guarded


class AdminSite(admin.AdminSite):
    site_header = site_title = "Haulplan"

    def has_permission(self, request: HttpRequest) -> bool:
        return may_open_admin(request.user)

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        return super().admin_view(_guarded(view), cacheable)

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not request.user.is_authenticated:
            return redirect_to_login(request.GET.get("next") or reverse("admin:index"))
        if not self.has_permission(request):
            raise PermissionDenied(_("These pages are for the admins of a plant."))
        return redirect("admin:index")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("password")
