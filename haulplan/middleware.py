import logging
from collections.abc import Callable

from django.db import Error, connection
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.middleware.gzip import GZipMiddleware

logger = logging.getLogger(__name__)
Handler = Callable[[HttpRequest], HttpResponseBase]


def answer_health_check(get_response: Handler) -> Handler:
    """Answer /healthz ahead of the host check, since probes call by address and not by name."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path_info not in ("/healthz", "/healthz/"):
            return get_response(request)
        try:
            with connection.cursor() as cursor:
                cursor.execute("SELECT 1")
        except Error as error:
            logger.error("The database does not answer: %s", error)
            return JsonResponse({"status": "no_database"}, status=503)
        return JsonResponse({"status": "ok"}, headers={"Cache-Control": "no-store"})

    return middleware


class ApiGZipMiddleware(GZipMiddleware):
    """Compress API answers only. Pages carry a CSRF token, which compression would help to guess."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        packed = response.get("Content-Type", "").startswith(("application/zip", "application/vnd.openxml"))
        if packed or not request.path_info.startswith("/api/"):
            return response
        return super().process_response(request, response)
