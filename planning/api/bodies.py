"""JSON in and out, safe from the texts that Python's own reader and writer fail on."""

from collections.abc import Mapping
from io import BytesIO
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser
from rest_framework.renderers import JSONRenderer

from plant.tables import limits

MAX_NESTING = 20


class JsonParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read()  # `refuse_large_bodies` has seen its length
        if body.count(b"{") + body.count(b"[") > limits.MAX_JSON_CONTAINERS:
            raise ParseError(_("The JSON may have at most %s objects and lists.") % f"{limits.MAX_JSON_CONTAINERS:,}")
        try:
            data = super().parse(BytesIO(body), media_type, {"encoding": "utf-8"})
            if not _is_deep(data):
                return data
        except RecursionError:
            pass
        raise ParseError(_("The JSON is nested more than %d levels deep.") % MAX_NESTING)


def _is_deep(data: Any) -> bool:
    level = [data] if isinstance(data, dict | list) else []
    for _depth in range(MAX_NESTING):
        inner = (one for outer in level for one in (outer.values() if isinstance(outer, dict) else outer))
        level = [one for one in inner if isinstance(one, dict | list)]
    return bool(level)


class _Escaping(JSONRenderer):
    ensure_ascii = True


class JsonRenderer(JSONRenderer):
    def render(self, data: Any, *arguments: Any, **options: Any) -> bytes:
        try:
            return super().render(data, *arguments, **options)
        except UnicodeEncodeError:  # a refusal quotes half a surrogate pair, which only an escape can write
            return _Escaping().render(data, *arguments, **options)
