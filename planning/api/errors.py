"""How the services' refusals reach a client."""

import logging
from typing import Any

from django.db import OperationalError
from django.utils.translation import gettext as _
from rest_framework import serializers, status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from planning.services import CannotSteer
from plant.conflicts import Conflicting
from plant.tables import Refused

logger = logging.getLogger(__name__)


class ProblemSerializer(serializers.Serializer):
    detail = serializers.CharField()


class MistakeSerializer(serializers.Serializer):
    table = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField()
    value = serializers.CharField()
    message = serializers.CharField()
    part = serializers.CharField(required=False, help_text="Of a change in bulk: where the row is.")
    id = serializers.IntegerField(required=False, help_text="Of a stored row that a change in bulk would spoil.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return {name: value for name, value in vars(instance).items() if name != "id" or value}


class RefusalSerializer(ProblemSerializer):
    mistakes = MistakeSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class ConflictSerializer(serializers.Serializer):
    table = serializers.CharField()
    key = serializers.DictField()
    read = serializers.DictField(allow_null=True, help_text="The values that differ. Null if the row was absent.")
    stored = serializers.DictField(allow_null=True, help_text="What they are now. Null if the row is gone.")
    user = serializers.CharField(help_text="Who wrote it last, as far as the history tells.")
    time = serializers.DateTimeField(allow_null=True)
    message = serializers.CharField()


class ConflictsSerializer(ProblemSerializer):
    conflicts = ConflictSerializer(many=True, required=False)


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refused):
        detail = _("The scenario has mistakes. Nothing was changed.")
        refusal = {"detail": detail, "mistakes": error.mistakes, "warnings": error.warnings}
        return Response(RefusalSerializer(refusal).data, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, Conflicting):
        detail = _("Rows have changed since they were read. Nothing was changed.")
        answer = ConflictsSerializer({"detail": detail, "conflicts": error.conflicts})
        return Response(answer.data, status.HTTP_409_CONFLICT)
    if isinstance(error, CannotSteer):
        return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)
    if isinstance(error, OperationalError):
        logger.error("The database failed a request", exc_info=error)
        detail = _("The database is busy or does not answer. Try again in a moment.")
        return Response({"detail": detail}, status.HTTP_503_SERVICE_UNAVAILABLE)
    return exception_handler(error, context)
