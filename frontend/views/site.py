"""The site: roads and buildings from map files, the floor plan and tiles. Its forms write through the API."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.rights import Right
from frontend.views.pages import page, show
from plant.models import Plant
from plant.tables.limits import MAX_PICTURE_BYTES, MB


@page(Right.ADMINISTER)
def site(request: HttpRequest, code: str) -> HttpResponse:
    return show(request, "site", get_object_or_404(Plant, code=code), picture_mb=MAX_PICTURE_BYTES // MB)
