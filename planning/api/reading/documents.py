"""What a plan gives in one piece: its site, playback, reasons, search results and files."""

import gzip
import io
import json
import re
import zipfile
from collections.abc import Callable
from dataclasses import astuple
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.cache import get_conditional_response, patch_cache_control, patch_vary_headers
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.api.reading import serializers
from planning.api.reading.gantt import GanttSerializer, pack_gantt
from planning.api.reading.lists import OfPlan
from planning.api.reading.search import search
from planning.api.reading.site import SiteSerializer, pack_current_site, pack_plan_site
from planning.engine.plan import Reason
from planning.files import PLAN_TABLES, plan_rows, plan_summary, plan_tables
from planning.files.plan_geojson import plan_geojson
from planning.files.plan_workbook import write_plan_workbook
from planning.models import Plan
from planning.services.snapshots import load_snapshot
from plant.models import Plant
from plant.skipped_rows import skipped_at
from plant.tables import write_csv
from plant.tables.skipping import MISTAKE_COLUMNS, SKIPPED_FILE, write_mistakes
from plant.tables.writing import csv_for_spreadsheet

FILES = (*(f"{name}.csv" for name in PLAN_TABLES), "summary.json", SKIPPED_FILE)
ARCHIVE, WORKBOOK, GEOJSON = WHOLE = ("plan.zip", "plan.xlsx", "plan.geojson")
EDITION = 2  # rises when a document gains a field, so that browsers drop their copies
MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
}


def packed(request: Request, content: bytes) -> HttpResponse:
    """JSON that is gzipped already."""
    if re.search(r"\bgzip\b", request.headers.get("Accept-Encoding", "")):
        response = HttpResponse(content, "application/json", headers={"Content-Encoding": "gzip"})
    else:
        response = HttpResponse(gzip.decompress(content), "application/json")
    patch_vary_headers(response, ["Accept-Encoding"])
    return response


def _unchanging(request: Request, plan: Plan, content: Callable[[], bytes]) -> HttpResponseBase:
    """A browser keeps its copy, but asks each time, so that signing out and deleting the plan still count."""
    etag = f'W/"{EDITION}-{plan.pk}-{plan.created_at.timestamp()}"'
    response = get_conditional_response(request, etag) or packed(request, content())
    response["ETag"] = etag
    patch_cache_control(response, private=True, no_cache=True)
    return response


def download(content: bytes, name: str) -> HttpResponse:
    response = HttpResponse(content, MEDIA_TYPES[name.rpartition(".")[2]])
    response["Content-Disposition"] = str(content_disposition_header(True, name))
    return response


class AnyFormat(APIView):
    @property
    def wants_spreadsheet(self) -> bool:
        query = serializers.SpreadsheetQuerySerializer(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return query.validated_data["spreadsheet"]

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # the file's name says what is wanted


class PlantSite(APIView):
    @extend_schema(responses=SiteSerializer)
    def get(self, request: Request, code: str) -> HttpResponse:
        """The plant's site as its master data has it now."""
        return packed(request, pack_current_site(get_object_or_404(Plant, code=code)))


class PlanSite(OfPlan, APIView):
    @extend_schema(responses=SiteSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The site as it was when the plan was made."""
        return _unchanging(request, self.plan, lambda: pack_plan_site(self.plan))


class PlanPlayback(OfPlan, APIView):
    @extend_schema(responses=serializers.PlaybackSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Each working loader's path over time. Between two frames it moves evenly, in the state of the first."""
        return _unchanging(request, self.plan, lambda: bytes(self.plan.playback.data))


class PlanGantt(OfPlan, APIView):
    @extend_schema(responses=GanttSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """All operations, work centres and time off in one piece, for drawing."""
        return _unchanging(request, self.plan, lambda: pack_gantt(self.reader))


class PlanReasons(OfPlan, APIView):
    @extend_schema(responses=serializers.ReasonSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The reasons that occur in the error log, each with its number of rows and their locations."""
        places: dict[str, list[str]] = {reason.value: [] for reason in Reason}
        for reason, location in self.plan.unmet.values_list("reason", "location"):
            places[reason].append(location)
        rows = [
            {"reason": reason, "count": len(locations), "locations": sorted(set(locations))}
            for reason, locations in places.items()
            if locations
        ]
        return Response(serializers.ReasonSerializer(rows, many=True).data)


class PlanSearch(OfPlan, APIView):
    @extend_schema(parameters=[serializers.SearchQuerySerializer], responses=serializers.MatchSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Loaders, locations, facilities, resources, orders and demands by a part of their code or name."""
        query = serializers.SearchQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        found = search(self.reader, query.validated_data["q"], query.validated_data["limit"])
        return Response(serializers.MatchSerializer(found, many=True).data)


class PlanFile(OfPlan, AnyFormat):
    @extend_schema(
        parameters=[OpenApiParameter("name", str, "path", enum=[*FILES, *WHOLE]), serializers.FileQuerySerializer],
        responses={(200, media_type.partition(";")[0]): OpenApiTypes.BINARY for media_type in MEDIA_TYPES.values()},
    )
    def get(self, request: Request, pk: int, name: str) -> HttpResponse:
        """One of the plan's files, a zip of them all, the plan as a workbook, or its drives as GeoJSON."""
        if name not in (*FILES, *WHOLE):
            raise Http404(f"A plan has the files {', '.join((*FILES, *WHOLE))}.")
        query = serializers.FileQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        try:
            content = self._content(name, query.validated_data["exact"])
        except ValueError as error:
            if name != WORKBOOK:
                raise
            return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)  # more than a workbook holds
        return download(content, name.replace("plan", f"plan-{pk}") if name in WHOLE else f"plan-{pk}-{name}")

    def _content(self, name: str, exact: bool) -> bytes:
        scenario, result = self.reader.planned, self.reader.result
        buffer = io.BytesIO()
        if name == GEOJSON:
            return plan_geojson(scenario, result, load_snapshot(self.plan).settings)
        if name == WORKBOOK:
            write_plan_workbook(scenario, result, buffer, load_snapshot(self.plan).settings)
            return buffer.getvalue()
        skipped = skipped_at(self.plan.plant_id, self.plan.run.revision) if name in (ARCHIVE, SKIPPED_FILE) else []
        for_people = self.wants_spreadsheet and self.kwargs["name"] != ARCHIVE  # which is read back as a plan
        if name == SKIPPED_FILE and for_people:
            return csv_for_spreadsheet(MISTAKE_COLUMNS, map(astuple, skipped))
        if name == SKIPPED_FILE:
            write_mistakes(listed := io.StringIO(newline=""), skipped)
            return listed.getvalue().encode()
        if name == ARCHIVE:
            with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
                for member in (*(f"{table}.csv" for table in plan_tables(result)), "summary.json"):
                    archive.writestr(member, self._content(member, exact))
                if skipped:
                    archive.writestr(SKIPPED_FILE, self._content(SKIPPED_FILE, exact))
            return buffer.getvalue()
        if name == "summary.json":
            return json.dumps(plan_summary(scenario, result), indent=2).encode()
        table, text = name.removesuffix(".csv"), io.StringIO(newline="")
        if for_people:
            return csv_for_spreadsheet(PLAN_TABLES[table], plan_rows(scenario, result, table))
        write_csv(text, PLAN_TABLES[table], plan_rows(scenario, result, table), exact=exact)
        return text.getvalue().encode()
