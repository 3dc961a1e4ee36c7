from django.http import HttpRequest, HttpResponseBase
from django.middleware.gzip import GZipMiddleware


class ApiGZipMiddleware(GZipMiddleware):
    """Compress API answers only. Pages carry a CSRF token, which compression would help to guess."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        packed = response.get("Content-Type", "").startswith(("application/zip", "application/vnd.openxml"))
        if packed or not request.path_info.startswith("/api/"):
            return response
        return super().process_response(request, response)
