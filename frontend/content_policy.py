"""Tells the browser to run no inline script or style, and to ask no other server for anything."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]

HEADER = "Content-Security-Policy"
POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"
WIDENED = {"api:docs": "; img-src 'self' data:"}  # Swagger UI's style sheet holds its icons


def allow_images(response: HttpResponseBase, origin: str) -> None:
    """Let this one page show pictures from another server."""
    response[HEADER] = f"{POLICY}; img-src 'self' {origin}"


def add_content_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if not (settings.DEBUG and response.status_code in (404, 500)):  # Django's debug pages are styled inline
            route = request.resolver_match.view_name if request.resolver_match else ""
            response.setdefault(HEADER, POLICY + WIDENED.get(route, ""))
        return response

    return middleware
