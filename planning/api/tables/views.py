from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, status, viewsets
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.settings import api_settings

from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.errors import ProblemSerializer
from planning.api.retries import idempotent
from planning.api.tables.filters import code_alias, filters_of
from planning.api.tables.serializers import serializer_of
from plant.editing import InUse, delete_row, editing, save_row
from plant.lookups import with_empty_as_greatest
from plant.models import MODELS, Plant, PlantRow, rows_of
from plant.references import as_in_table
from plant.row_check import BadRow
from plant.tables import TABLES, Table


class RowViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    table: Table
    parser_classes = [JsonParser]
    lookup_value_converter = "int"

    @cached_property
    def plant(self) -> Plant:
        return get_object_or_404(Plant, code=self.kwargs["code"])

    def get_queryset(self) -> QuerySet[Any]:
        held = {code_alias(column): as_in_table(column) for column in self.table.columns if column.takes_step}
        if getattr(self, "swagger_fake_view", False):
            return MODELS[self.table.name]._default_manager.none().alias(**held)
        references = [column.name for column in self.table.columns if column.references]
        return rows_of(self.plant, self.table.name).select_related("plant", *references).alias(**held)

    def filter_queryset(self, queryset: Any) -> Any:
        with timezone.override(self.plant.time_zone):  # for times without an offset
            rows = super().filter_queryset(queryset)
        return rows.order_by(*with_empty_as_greatest(rows.query.order_by), "pk")  # or equal rows could change pages

    @idempotent
    def create(self, request: Request, code: str) -> Response:
        """Add a row at the end of the table."""
        with self._editing():
            return Response(self._save(MODELS[self.table.name]()), status.HTTP_201_CREATED)

    def update(self, request: Request, code: str, pk: int) -> Response:
        """Replace a row. A column that is left out becomes empty."""
        with self._editing():
            return Response(self._save(self.get_object()))

    def partial_update(self, request: Request, code: str, pk: int) -> Response:
        """Change some columns of a row."""
        with self._editing():
            return Response(self._save(self.get_object(), partial=True))

    def destroy(self, request: Request, code: str, pk: int) -> Response:
        """Delete a row, unless others rest on it."""
        try:
            with self._editing():
                delete_row(self.get_object(), user_of(request))
        except InUse as error:
            return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @contextmanager
    def _editing(self) -> Iterator[None]:
        try:
            with editing(self.kwargs["code"]) as self.plant:
                yield
        except Plant.DoesNotExist as error:
            raise Http404(str(error)) from error

    def _save(self, row: PlantRow, *, partial: bool = False) -> Any:
        given = self.get_serializer(data=self.request.data, partial=partial)
        given.is_valid(raise_exception=True)
        try:
            save_row(self.plant, row, given.validated_data, user_of(self.request))
        except BadRow as bad:
            errors: dict[str, Any] = {}
            for field, message in bad.problems:
                errors.setdefault(field or api_settings.NON_FIELD_ERRORS_KEY, []).append(message)
            raise ValidationError(errors) from bad
        return self.get_serializer(row).data


def _viewset_of(table: Table) -> Any:
    parts = {"table": table, "serializer_class": serializer_of(table), "filterset_class": filters_of(table)}
    viewset = type(f"{MODELS[table.name].__name__}ViewSet", (RowViewSet,), {"__doc__": table.help, **parts})
    described = extend_schema_view(destroy=extend_schema(responses={204: None, 409: ProblemSerializer}))(viewset)
    return extend_schema(tags=[f"table {table.name}"])(described)


router = SimpleRouter(use_regex_path=False)
for name in MODELS:
    router.register(f"plants/<slug:code>/{name}", _viewset_of(TABLES[name]), basename=f"stored-{name}")
