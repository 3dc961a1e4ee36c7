import logging
import re
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils.functional import empty

from haulplan.monitoring.logs import context
from haulplan.monitoring.readiness import check_readiness, database_answers

logger = logging.getLogger("haulplan.requests")
Handler = Callable[[HttpRequest], HttpResponseBase]
SUBJECT = re.compile(r"(?:/api/v1)?/(?:plants/(?P<plant>[-\w]+)|plans/(?P<plan>\d{1,18})|runs/(?P<run>\d{1,18}))/")


def answer_probes(get_response: Handler) -> Handler:
    """Answer ahead of the host check and the redirect to HTTPS, since probes call by address and not by name."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        body: dict[str, Any]
        match request.path_info.removesuffix("/"):
            case "/healthz":
                body = {"status": "ok" if database_answers() else "no_database"}
            case "/readyz":
                checks = check_readiness()
                body = {"status": "ok" if all(checks.values()) else "not_ready", "checks": checks}
            case _:
                return get_response(request)
        return JsonResponse(body, status=200 if body["status"] == "ok" else 503, headers={"Cache-Control": "no-store"})

    return middleware


def log_requests(get_response: Handler) -> Handler:
    """Give each request an id, or keep the proxy's, and log its outcome. The query string is left out."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        began, given = time.monotonic(), request.headers.get("X-Request-ID", "")
        request_id = given if re.fullmatch(r"[-\w]{1,64}", given, re.ASCII) else uuid.uuid4().hex
        fields = {"request_id": request_id, **_subject(request.path_info)}
        request.log_context = fields  # type: ignore[attr-defined]
        token = context.set(fields)
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id
            facts: dict[str, Any] = {"method": request.method, "path": request.path, "status": response.status_code}
            facts |= {"duration_ms": round(1000 * (time.monotonic() - began), 1), "user": _known_user(request)}
            logger.info("%s %r %s", request.method, request.path, response.status_code, extra=facts)
            return response
        finally:
            context.reset(token)

    return middleware


def _subject(path: str) -> dict[str, str | int]:
    found = SUBJECT.match(path)
    named = found.groupdict() if found else {}
    return {name: value if name == "plant" else int(value) for name, value in named.items() if value}


def _known_user(request: HttpRequest) -> str | None:
    """The user, if the request has looked that up anyway. A log line must not need the database."""
    user: Any = getattr(request, "user", None)
    if user is None or getattr(user, "_wrapped", None) is empty:
        return None
    return user.get_username() or None
