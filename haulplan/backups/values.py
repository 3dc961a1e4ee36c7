"""Database values that JSON lacks, as text and back."""

import base64
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string


def selector(field: models.Field) -> Any:
    """A JSON column is read as text, in which JSON's null differs from the database's."""
    return Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname


def as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def parser(field: models.Field) -> Callable[[str], Any] | None:
    """From a column's text to what `insert_rows` takes. None if JSON has the value as it is."""
    if isinstance(field, models.ForeignKey):
        return parser(field.target_field)
    if isinstance(field, models.BinaryField):
        return base64.b64decode
    if isinstance(field, models.JSONField):
        return lambda text: models.Value(None, models.JSONField()) if text == "null" else json.loads(text)
    if isinstance(field, models.DateField):
        return field.to_python
    if isinstance(field, models.TimeField | models.DurationField | models.DecimalField | models.UUIDField):
        return lambda text: field.get_db_prep_save(field.to_python(text), connection)
    return None
