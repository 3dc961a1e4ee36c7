"""How the services' refusals reach a client."""

from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    return exception_handler(error, context)
