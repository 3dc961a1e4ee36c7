"""Plants, and their scenarios as files."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import FileResponse, QueryDict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied, UnsupportedMediaType
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.validators import UniqueValidator

from accounts.rights import Right, may_add_plant, plants_of
from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.errors import MistakeSerializer, ProblemSerializer, RefusalSerializer
from planning.api.ledger.fields import Moment
from planning.api.reading.documents import AnyFormat
from planning.api.reading.serializers import SpreadsheetQuerySerializer
from planning.api.retries import idempotent
from planning.api.tables.bulk import SETTINGS_SCHEMA, change_plant
from planning.models import Plan
from plant.bulk import create_plant
from plant.importing.files import Reading, as_file, read_for, report_for, store
from plant.models import Plant
from plant.services import export_scenario, free_code
from plant.tables import TABLES, write_dataset
from plant.tables.arguments import read_options
from plant.tables.options import ALL, CONVENTIONS, GIVEN, KEEPS

MEDIA_TYPES = {"zip": "application/zip", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


class PlantSerializer(serializers.ModelSerializer):
    published_plan = serializers.IntegerField(allow_null=True, read_only=True)

    class Meta:
        model = Plant
        exclude = ("id",)


def _convention(name: str, help_text: Any) -> serializers.ChoiceField:
    return serializers.ChoiceField(CONVENTIONS[name], required=False, help_text=help_text)


def _read(plant: Plant | None, given: dict[str, Any]) -> Reading:
    with as_file(given["file"].name, given["file"].chunks()) as path:
        return read_for(plant, path, report_for(plant, read_options(given)))


class ScenarioSerializer(serializers.Serializer):
    file = serializers.FileField(help_text=_("A zip of CSV files, or a workbook with a sheet per table."))
    skip_bad_rows = serializers.BooleanField(
        required=False, help_text=_("Leave out rows with mistakes, and those that rest on them.")
    )
    date_order = _convention("date_order", _("What comes first in a date like 03/04/2027."))
    decimal_mark = _convention("decimal_mark", _("That of a number like 1,234."))
    clock_change = _convention("clock_change", _("The clock by which a skipped or repeated time is read."))


class ReplacementSerializer(ScenarioSerializer):
    tables = serializers.ChoiceField(
        [ALL, GIVEN, *TABLES], required=False, help_text=_("What is replaced: all tables, those in the file, or one.")
    )
    keep = serializers.ChoiceField(
        KEEPS,
        required=False,
        help_text=_("What stays where the file lacks it: columns and settings, or rows too."),
    )
    counted_at = Moment(
        required=False, help_text=_("When the stock was counted. By default: at a new start, or else now.")
    )


class NewPlantSerializer(ScenarioSerializer):
    code = serializers.SlugField(
        max_length=50,
        required=False,
        allow_blank=True,
        validators=[UniqueValidator(Plant.objects.all(), _("There is a plant with this code already."))],
        help_text=_("By default it is made from the file's name."),
    )


class EmptyPlantSerializer(serializers.Serializer):
    """Its other fields are settings, which the importer checks."""

    code = serializers.SlugField(max_length=50)


EMPTY_PLANT_SCHEMA = {
    "type": "object",
    "properties": {"code": {"type": "string", "pattern": "^[-a-zA-Z0-9_]{1,50}$"}, **SETTINGS_SCHEMA["properties"]},
    "required": ["code", "start"],
}


class ImportedSerializer(serializers.Serializer):
    plant = PlantSerializer()
    warnings = serializers.ListField(child=serializers.CharField())
    skipped = MistakeSerializer(many=True)


class PlantViewSet(viewsets.ReadOnlyModelViewSet):
    """Plants, with their settings."""

    queryset = Plant.objects.annotate(
        published_plan=Subquery(Plan.objects.filter(plant=OuterRef("pk"), is_published=True).values("pk"))
    )
    serializer_class = PlantSerializer
    parser_classes = [MultiPartParser, JsonParser]
    lookup_field = "code"
    lookup_value_converter = "slug"
    spans_plants = True

    def get_queryset(self) -> QuerySet[Plant]:
        return super().get_queryset().filter(pk__in=plants_of(self.request.user, Right.READ))

    @extend_schema(
        request={"multipart/form-data": NewPlantSerializer, "application/json": EMPTY_PLANT_SCHEMA},
        responses={201: ImportedSerializer, 400: RefusalSerializer},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        """Make a new plant from a scenario, or an empty one from its settings in JSON. You become its admin."""
        if not may_add_plant(request.user):
            raise PermissionDenied(_("You may not add plants. A superuser can allow it."))
        if not isinstance(request.data, QueryDict):
            return self._create_empty(request)
        upload = NewPlantSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        file, code = upload.validated_data["file"], upload.validated_data.get("code")
        reading = _read(None, upload.validated_data)
        plant = store(
            reading, code or free_code(Path(file.name).stem), replace=False, user=user_of(request), source=file.name
        )
        return self._imported(plant, reading, status.HTTP_201_CREATED)

    def _create_empty(self, request: Request) -> Response:
        asked = EmptyPlantSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        settings = {name: value for name, value in request.data.items() if name != "code"}
        plant = create_plant(asked.validated_data["code"], settings, user_of(request))
        return self._imported(plant, None, status.HTTP_201_CREATED)

    @extend_schema(
        request={"application/json": SETTINGS_SCHEMA}, responses={200: PlantSerializer, 400: RefusalSerializer}
    )
    def partial_update(self, request: Request, code: str) -> Response:
        """Change the settings that are given."""
        if isinstance(request.data, QueryDict) and request.data:
            raise UnsupportedMediaType(request.content_type)
        change_plant(request, code, {"settings": request.data})
        return self.retrieve(request)

    @extend_schema(request=ReplacementSerializer, responses={200: ImportedSerializer, 400: RefusalSerializer})
    @action(detail=True, methods=["put"], parser_classes=[MultiPartParser])
    def scenario(self, request: Request, code: str) -> Response:
        """Replace the plant's master data, or some of its tables, wholly or not at all. Its plans stay."""
        plant = self.get_object()
        upload = ReplacementSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        given = upload.validated_data
        reading = _read(plant, given)
        plant = store(
            reading, plant.code, user=user_of(request), source=given["file"].name, counted_at=given.get("counted_at")
        )
        return self._imported(plant, reading, status.HTTP_200_OK)

    def _imported(self, plant: Plant, reading: Reading | None, code: int) -> Response:
        warnings, skipped = (reading.dataset.warnings, reading.skipped) if reading else ((), ())
        result = {"plant": self.get_queryset().get(pk=plant.pk), "warnings": warnings, "skipped": skipped}
        return Response(ImportedSerializer(result).data, code)


class ExportView(AnyFormat):
    @extend_schema(
        operation_id="plants_scenario_export",
        parameters=[OpenApiParameter("ending", str, "path", enum=list(MEDIA_TYPES)), SpreadsheetQuerySerializer],
        responses={(200, media_type): OpenApiTypes.BINARY for media_type in MEDIA_TYPES.values()}
        | {(409, "application/json"): ProblemSerializer},
    )
    def get(self, request: Request, code: str, ending: str) -> FileResponse | Response:
        """The plant's master data, in a file that imports back to the same data."""
        dataset = export_scenario(get_object_or_404(Plant, code=code))
        with TemporaryDirectory() as folder:
            path = Path(folder, f"{code}.{ending}")
            try:
                write_dataset(dataset, path, spreadsheet=self.wants_spreadsheet)
            except ValueError as error:  # more than a workbook holds
                return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)
            content = BytesIO(path.read_bytes())
        return FileResponse(content, as_attachment=True, filename=path.name, content_type=MEDIA_TYPES[ending])
