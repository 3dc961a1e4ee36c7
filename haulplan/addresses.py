"""Keeps the null character, which PostgreSQL refuses in a query and no stored text holds, away from every view."""

from django.http import Http404, HttpRequest, HttpResponseBase

from haulplan.body_size import Handler


def refuse_null_characters(get_response: Handler) -> Handler:
    """The API checks its own parameters, and names the one at fault."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        query = "" if request.path_info.startswith("/api/") else request.META.get("QUERY_STRING", "")
        if "\0" in request.path_info + query or "%00" in query:
            raise Http404
        return get_response(request)

    return middleware
