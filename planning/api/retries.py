"""The header `Idempotency-Key`: a POST that is sent again gets its first answer, and is not carried out twice.

The key is stored in the transaction that does the work. A twin that comes meanwhile waits at the key's unique index,
and a failure or a crash leaves neither work nor key.
"""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.files import File
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from planning.api.access import user_of
from planning.api.bodies import JsonRenderer
from planning.models import KeptAnswer

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(hours=24)
_KEY = "^[ -~]{1,255}$"
_PARAMETER = OpenApiParameter(
    HEADER, str, "header", pattern=_KEY, description="A new text for each request, and the same one for its retries."
)

Method = TypeVar("Method", bound=Callable[..., Response])


def idempotent(method: Method) -> Method:
    """Let a view's POST method take the header."""

    @wraps(method)
    def once(view: Any, request: Request, *arguments: Any, **named: Any) -> Response:
        if (key := request.headers.get(HEADER)) is None:
            return method(view, request, *arguments, **named)
        if not re.fullmatch(_KEY, key):
            raise ValidationError({HEADER: [_("A key is 1 to 255 printable ASCII characters, such as a UUID.")]})
        return _answer(request, key, lambda: method(view, request, *arguments, **named))

    return cast(Method, extend_schema(parameters=[_PARAMETER])(once))


def _answer(request: Request, key: str, work: Callable[[], Response]) -> Response:
    fingerprint = _fingerprint(request)
    KeptAnswer.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
    with transaction.atomic():
        kept, is_new = KeptAnswer.objects.get_or_create(
            user=user_of(request), key=key, defaults={"fingerprint": fingerprint}
        )
        if not is_new:
            return _again(kept, fingerprint)
        response = work()
        if status.is_success(response.status_code):
            kept.status, kept.location = response.status_code, response.get("Location", "")
            kept.body = JsonRenderer().render(response.data).decode()
            kept.save()
        else:
            kept.delete()
        return response


def _again(kept: KeptAnswer, fingerprint: str) -> Response:
    if kept.fingerprint != fingerprint:
        detail = _("This Idempotency-Key was used for a different request. Give each request a key of its own.")
        return Response({"detail": detail}, status.HTTP_409_CONFLICT)
    headers = {"Idempotent-Replayed": "true"} | ({"Location": kept.location} if kept.location else {})
    return Response(json.loads(kept.body or "null"), kept.status, headers=headers)


def _fingerprint(request: Request) -> str:
    """Of the content and not the bytes, since a client picks a new boundary each time that it sends a file."""
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.path, data], sort_keys=True, default=_digest)
    return hashlib.sha256(text.encode()).hexdigest()


def _digest(file: File) -> list[str | None]:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return [file.name, digest.hexdigest()]
