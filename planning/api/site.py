"""A plant's site from map files, and what lies under its map."""

import math
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.cache import get_conditional_response, patch_cache_control
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.api.access import user_of
from planning.api.errors import ProblemSerializer
from planning.api.reading.documents import AnyFormat
from planning.api.retries import idempotent
from plant import backdrops
from plant.geodata.survey import LINE_CHOICES, BadMap
from plant.models import FloorPlan, Plant, TileServer
from plant.site_import import BUILDINGS, Choices, Outdated, import_site
from plant.tables.declarations import FARTHEST_M


class MapFileSerializer(serializers.Serializer):
    file = serializers.FileField(help_text="GeoJSON, an OpenStreetMap extract, or a LIF or openTCS lane graph.")
    box = serializers.CharField(required=False, max_length=200, help_text="west,south,east,north")
    roads = serializers.BooleanField(default=True)
    buildings = serializers.ChoiceField(BUILDINGS, default=Choices.buildings, help_text="The table that they go to.")
    replace = serializers.BooleanField(default=False, help_text="Remove the other rows of the tables that are filled.")
    connected_only = serializers.BooleanField(default=False, help_text="Keep only the main network of roads.")
    in_metres = serializers.BooleanField(default=False, help_text="The GeoJSON is in the plant's metres.")
    lines = serializers.ChoiceField(
        LINE_CHOICES,
        default=Choices.lines,
        help_text="How lines are driven that do not say. `auto`: by the file's kind.",
    )
    preview = serializers.BooleanField(default=False, help_text="Change nothing.")
    revision = serializers.IntegerField(required=False, help_text="Refuse with 409 unless the plant still has it.")


class SiteCountsSerializer(serializers.Serializer):
    created, updated, deleted, unchanged = (serializers.IntegerField() for _ in range(4))


class ImportedSiteSerializer(serializers.Serializer):
    tables = serializers.DictField(child=SiteCountsSerializer())
    notes = serializers.ListField(child=serializers.CharField())
    credit = serializers.CharField()
    origin_lat, origin_lon = (serializers.FloatField(allow_null=True) for _ in range(2))
    revision = serializers.IntegerField()


class PictureSerializer(serializers.Serializer):
    file = serializers.FileField(help_text="A PNG, JPEG or WebP picture.")


class PlacementSerializer(serializers.Serializer):
    """Two points, each in pixels from the picture's top left corner and in the plant's metres."""

    pixel_x1, pixel_y1, pixel_x2, pixel_y2, x1, y1, x2, y2 = (
        serializers.FloatField(min_value=-FARTHEST_M, max_value=FARTHEST_M) for _ in range(8)
    )
    opacity = serializers.FloatField(min_value=0.1, max_value=1)

    def validate(self, attrs: dict[str, float]) -> dict[str, float]:
        if unsound := {name: _("This must be a number.") for name, value in attrs.items() if math.isnan(value)}:
            raise serializers.ValidationError(unsound)
        return attrs


class FloorPlanSerializer(PlacementSerializer):
    url = serializers.CharField()
    width, height = (serializers.IntegerField() for _ in range(2))


class TileServerSerializer(serializers.ModelSerializer):
    # The model's pattern looks ahead, which tools that read the schema cannot follow. So it is applied by hand.
    url = serializers.CharField(max_length=500, help_text="Like https://tiles.example.com/{z}/{x}/{y}.png")

    class Meta:
        model = TileServer
        fields = ("url", "credit", "max_zoom")

    def validate_url(self, url: str) -> str:
        TileServer._meta.get_field("url").run_validators(url)
        return url


class BackdropSerializer(serializers.Serializer):
    credit = serializers.CharField(help_text="For the roads and buildings. Show it with any map of them.")
    origin_lat, origin_lon = (serializers.FloatField(allow_null=True) for _ in range(2))
    tile_url, tile_credit = (serializers.CharField(allow_null=True) for _ in range(2))
    tile_max_zoom = serializers.IntegerField(allow_null=True)
    floor_plan = FloorPlanSerializer(allow_null=True)


def _backdrop(code: str) -> Response:
    plant = get_object_or_404(Plant, code=code)
    if picture := backdrops.floor_plan_of(plant):
        picture["url"] = f"{reverse('api:plant-floor-plan', args=[code])}?v={picture['digest']}"
    tiles = {f"tile_{name}": value for name, value in (backdrops.tile_server_of(plant) or {}).items()}
    place = {"credit": plant.map_credit, "origin_lat": plant.origin_lat, "origin_lon": plant.origin_lon}
    return Response(BackdropSerializer({**place, **tiles, "floor_plan": picture}).data)


def _valid(kind: type[serializers.Serializer], request: Request, **options: Any) -> dict[str, Any]:
    asked = kind(data=request.data, **options)
    asked.is_valid(raise_exception=True)
    return dict(asked.validated_data)


class _Refusing(APIView):
    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, BadMap | backdrops.BadBackdrop):
            return Response({"detail": str(exc)}, status.HTTP_400_BAD_REQUEST)
        if isinstance(exc, Outdated):
            return Response({"detail": str(exc)}, status.HTTP_409_CONFLICT)
        return super().handle_exception(exc)


class SiteImportView(_Refusing):
    parser_classes = [MultiPartParser]

    @idempotent
    @extend_schema(request=MapFileSerializer, responses={200: ImportedSiteSerializer, 409: ProblemSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Import roads and buildings from a map file: all of them, or nothing."""
        # To a whole form, a missing flag is an unticked box. Here it has its default.
        asked = MapFileSerializer(data={name: value for name, value in request.data.items() if value != ""})
        asked.is_valid(raise_exception=True)
        choices = dict(asked.validated_data)
        upload = choices.pop("file")
        with TemporaryDirectory() as folder:
            with (path := Path(folder, "map")).open("wb") as file:
                file.writelines(upload.chunks())
            imported = import_site(code, path, Choices(**choices), user_of(request), upload.name)
        return Response(ImportedSiteSerializer(asdict(imported)).data)


class BackdropView(APIView):
    @extend_schema(responses=BackdropSerializer)
    def get(self, request: Request, code: str) -> Response:
        """What lies under the plant's map, and the credit to show on it."""
        return _backdrop(code)


class FloorPlanView(_Refusing, AnyFormat):
    @extend_schema(responses={(200, f"image/{form}"): OpenApiTypes.BINARY for form in ("png", "jpeg", "webp")})
    def get(self, request: Request, code: str) -> HttpResponseBase:
        """The picture of the floor plan."""
        plan = get_object_or_404(FloorPlan.objects.defer("picture"), plant__code=code)
        etag = f'"{plan.digest}"'
        response = get_conditional_response(request, etag) or HttpResponse(bytes(plan.picture), plan.media_type)
        response["ETag"] = etag
        patch_cache_control(response, private=True, no_cache=True)
        return response

    def get_parsers(self) -> list[Any]:
        is_upload = getattr(self.request, "method", "") == "PUT"
        return [MultiPartParser()] if is_upload else super().get_parsers()

    @extend_schema(request={"multipart/form-data": PictureSerializer}, responses=BackdropSerializer)
    def put(self, request: Request, code: str) -> Response:
        """Lay a picture under the map, in place of any earlier one."""
        backdrops.store_picture(code, _valid(PictureSerializer, request)["file"], user_of(request))
        return _backdrop(code)

    @extend_schema(request=PlacementSerializer, responses=BackdropSerializer)
    def patch(self, request: Request, code: str) -> Response:
        """Scale, turn and move the picture by two points."""
        backdrops.place_picture(code, _valid(PlacementSerializer, request, partial=True), user_of(request))
        return _backdrop(code)

    @extend_schema(responses={200: BackdropSerializer})
    def delete(self, request: Request, code: str) -> Response:
        """Remove the picture."""
        backdrops.remove_picture(code, user_of(request))
        return _backdrop(code)


class TileServerView(_Refusing):
    @extend_schema(request=TileServerSerializer, responses=BackdropSerializer)
    def put(self, request: Request, code: str) -> Response:
        """Have browsers lay this server's tiles under the plant's maps. Haulplan itself never asks it."""
        backdrops.set_tile_server(code, _valid(TileServerSerializer, request), user_of(request))
        return _backdrop(code)

    @extend_schema(responses={200: BackdropSerializer})
    def delete(self, request: Request, code: str) -> Response:
        """Switch the tiles off."""
        backdrops.set_tile_server(code, None, user_of(request))
        return _backdrop(code)
