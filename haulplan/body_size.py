"""Refuses a request by its declared length, before any of its body is read."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from plant.tables import limits

Handler = Callable[[HttpRequest], HttpResponseBase]


def refuse_large_bodies(get_response: Handler) -> Handler:
    """Django reads no more than a request declares, so a length that lies gains nothing."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH") or "")
        if not length and "chunked" in request.headers.get("Transfer-Encoding", "").lower():
            # Under gunicorn, Django would take such a body for an empty one.
            return _refusal(request, 411, _("The request must state its length in the header Content-Length."))
        most = limits.MAX_UPLOAD_BYTES if request.content_type == "multipart/form-data" else limits.MAX_BODY_BYTES
        if length.isdecimal() and int(length) > most:
            message = _("This is more than %(most)d MB, which is the most that is taken at once. Zip it, or send less.")
            return _refusal(request, 413, message % {"most": most // limits.MB})
        return get_response(request)

    return middleware


def _refusal(request: HttpRequest, status: int, message: str) -> HttpResponseBase:
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return render(request, "413.html", {"message": message}, status=status)
