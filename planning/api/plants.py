"""Plants, and their scenarios as files."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.validators import UniqueValidator
from rest_framework.views import APIView

from haulplan.accounts.rights import Right, may_add_plant, plants_of
from planning.api.access import user_of
from planning.api.errors import RefusalSerializer
from planning.models import Plan
from plant.models import Plant
from plant.services import export_scenario, free_code, import_scenario, read_upload
from plant.tables import Dataset, write_dataset

MEDIA_TYPES = {"zip": "application/zip", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


class PlantSerializer(serializers.ModelSerializer):
    published_plan = serializers.IntegerField(allow_null=True, read_only=True)

    class Meta:
        model = Plant
        exclude = ("id",)


class ScenarioSerializer(serializers.Serializer):
    file = serializers.FileField(help_text=_("A zip of CSV files, or a workbook with a sheet per table."))


class NewPlantSerializer(ScenarioSerializer):
    code = serializers.SlugField(
        max_length=50,
        required=False,
        allow_blank=True,
        validators=[UniqueValidator(Plant.objects.all(), _("There is a plant with this code already."))],
        help_text=_("By default it is made from the file's name."),
    )


class ImportedSerializer(serializers.Serializer):
    plant = PlantSerializer()
    warnings = serializers.ListField(child=serializers.CharField())


class PlantViewSet(viewsets.ReadOnlyModelViewSet):
    """Plants, with their settings."""

    queryset = Plant.objects.annotate(
        published_plan=Subquery(Plan.objects.filter(plant=OuterRef("pk"), is_published=True).values("pk"))
    )
    serializer_class = PlantSerializer
    parser_classes = [MultiPartParser]
    lookup_field = "code"
    lookup_value_converter = "slug"
    spans_plants = True

    def get_queryset(self) -> QuerySet[Plant]:
        return super().get_queryset().filter(pk__in=plants_of(self.request.user, Right.READ))

    @extend_schema(request=NewPlantSerializer, responses={201: ImportedSerializer, 400: RefusalSerializer})
    def create(self, request: Request) -> Response:
        """Make a new plant from a scenario: all of it, or nothing. You become its admin."""
        if not may_add_plant(request.user):
            raise PermissionDenied(_("You may not add plants. A superuser can allow it."))
        upload = NewPlantSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        file, code = upload.validated_data["file"], upload.validated_data.get("code")
        dataset = read_upload(file)
        plant = import_scenario(dataset, code or free_code(Path(file.name).stem), replace=False, user=user_of(request))
        return self._imported(plant, dataset, status.HTTP_201_CREATED)

    @extend_schema(request=ScenarioSerializer, responses={200: ImportedSerializer, 400: RefusalSerializer})
    @action(detail=True, methods=["put"])
    def scenario(self, request: Request, code: str) -> Response:
        """Replace all of the plant's master data, or nothing. Its plans stay."""
        plant = self.get_object()
        upload = ScenarioSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        dataset = read_upload(upload.validated_data["file"])
        plant = import_scenario(dataset, plant.code, user=user_of(request))
        return self._imported(plant, dataset, status.HTTP_200_OK)

    def _imported(self, plant: Plant, dataset: Dataset, code: int) -> Response:
        result = {"plant": self.get_queryset().get(pk=plant.pk), "warnings": dataset.warnings}
        return Response(ImportedSerializer(result).data, code)


class ExportView(APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # the address says what is wanted

    @extend_schema(
        operation_id="plants_scenario_export",
        parameters=[OpenApiParameter("ending", str, "path", enum=list(MEDIA_TYPES))],
        responses={(200, media_type): OpenApiTypes.BINARY for media_type in MEDIA_TYPES.values()},
    )
    def get(self, request: Request, code: str, ending: str) -> FileResponse:
        """The plant's master data, in a file that imports back to the same data."""
        dataset = export_scenario(get_object_or_404(Plant, code=code))
        with TemporaryDirectory() as folder:
            path = Path(folder, f"{code}.{ending}")
            write_dataset(dataset, path)
            content = BytesIO(path.read_bytes())
        return FileResponse(content, as_attachment=True, filename=path.name, content_type=MEDIA_TYPES[ending])
