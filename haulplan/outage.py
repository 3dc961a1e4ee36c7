"""The answer to a request that failed, which names the cause if that is the database."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this for an error in a view or in a middleware. It must not read the session or the user."""
    if not isinstance(sys.exception(), OperationalError | InterfaceError):
        return defaults.server_error(request)
    problem = {"detail": _("The database is busy or does not answer. Try again in a moment.")}
    if request.path_info.startswith("/api/"):
        return JsonResponse(problem, status=503)
    return HttpResponse(render_to_string("503.html", problem), status=503)
