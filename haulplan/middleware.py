from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponseBase
from django.middleware.gzip import GZipMiddleware

Handler = Callable[[HttpRequest], HttpResponseBase]


def assume_https(get_response: Handler) -> Handler:
    """With HTTPS and no proxy, a tunnel ends it and adds no header. To redirect its requests would never end."""
    if settings.PROXIES or not settings.SECURE_PROXY_SSL_HEADER:
        raise MiddlewareNotUsed
    header, secure = settings.SECURE_PROXY_SSL_HEADER

    def middleware(request: HttpRequest) -> HttpResponseBase:
        request.META.setdefault(header, secure)
        return get_response(request)

    return middleware


class ApiGZipMiddleware(GZipMiddleware):
    """Compress API answers only. Pages carry a CSRF token, which compression would help to guess."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        packed = response.get("Content-Type", "").startswith(("application/zip", "application/vnd.openxml"))
        if packed or not request.path_info.startswith("/api/"):
            return response
        return super().process_response(request, response)
