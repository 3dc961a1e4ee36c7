"""The cap on requests, and the answer to too many wrong passwords."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.db import Error
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from accounts.tokens import bearer_secret, find_token

Handler = Callable[[HttpRequest], HttpResponseBase]
WINDOW_S = 60

# In this process's memory: counting then costs no write, and goes on while Redis is down.
request_counts = LocMemCache("request-counts", {"TIMEOUT": 2 * WINDOW_S, "OPTIONS": {"MAX_ENTRIES": 20_000}})


def client_address(request: HttpRequest) -> str | None:
    """Each of our proxies adds its caller to `X-Forwarded-For`. What stands before those is the client's own claim."""
    hops = [*filter(None, request.headers.get("X-Forwarded-For", "").split(",")), request.META.get("REMOTE_ADDR", "")]
    for hop in hops[-settings.PROXIES - 1 :]:
        with suppress(ValueError):
            return str(ip_address(hop.strip()))
    return None


def cap_request_rate(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if most := settings.REQUESTS_PER_MINUTE:
            window, into_s = divmod(time.time(), WINDOW_S)
            key = f"{window}:{_caller(request)}"
            request_counts.add(key, 0)
            if request_counts.incr(key) > most:
                wait_s = math.ceil(WINDOW_S - into_s)
                message = _("Too many requests: the cap is %(most)d a minute. Try again in %(wait)d s.")
                return _too_many(request, message % {"most": most, "wait": wait_s}, wait_s)
        return get_response(request)

    return middleware


def answer_lockout(request: HttpRequest, response: object = None, credentials: object = None) -> HttpResponse:
    wait_s = int(settings.AXES_COOLOFF_TIME.total_seconds())
    message = _("Too many wrong passwords for this name. Try again in %d minutes.") % (wait_s // 60)
    return _too_many(request, message, wait_s)


def _caller(request: HttpRequest) -> str:
    with suppress(Error):  # the view meets the database's fault too, and says so
        if (secret := bearer_secret(request)) and (token := find_token(secret)):
            return f"tokens:{token.user_id}"  # apart from the session: a runaway script must stay revocable
        if request.user.is_authenticated:
            return f"user:{request.user.pk}"
    return f"address:{client_address(request)}"


def _too_many(request: HttpRequest, message: str, wait_s: int) -> HttpResponse:
    headers = {"Retry-After": str(wait_s)}
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": message}, status=429, headers=headers)
    return HttpResponse(render_to_string("429.html", {"message": message}), status=429, headers=headers)
