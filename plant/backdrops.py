"""The floor plan and the tile server of a plant. They are in its history, and outdate no plan."""

import hashlib
import io
import math
from collections.abc import Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from accounts.history import record_row
from accounts.models import User
from plant.editing import editing
from plant.models import FloorPlan, Plant, TileServer
from plant.tables.limits import MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE, MB

PLACEMENT = ("pixel_x1", "pixel_y1", "pixel_x2", "pixel_y2", "x1", "y1", "x2", "y2", "opacity")
FIRST_WIDTH_M = 200.0  # of a picture that has not been scaled yet
_ORIENTATION = 0x0112  # in Exif


class BadBackdrop(Exception):
    """The text says what is wrong."""


def floor_plan_of(plant: Plant) -> dict[str, Any] | None:
    """All but the picture itself."""
    row = FloorPlan.objects.filter(plant=plant).values("digest", "width", "height", *PLACEMENT).first()
    return dict(row) if row else None


def tile_server_of(plant: Plant) -> dict[str, Any] | None:
    row = TileServer.objects.filter(plant=plant).values("url", "credit", "max_zoom").first()
    return dict(row) if row else None


def store_picture(code: str, file: IO[bytes], user: User | None = None) -> None:
    """A picture of the same size as the last one keeps its place. Raises `BadBackdrop`."""
    picture = _checked(file.read(MAX_PICTURE_BYTES + 1))
    width, height = picture["width"], picture["height"]
    with editing(code) as plant:
        old = floor_plan_of(plant)
        if not old or (old["width"], old["height"]) != (width, height):
            corners = (0, height, width, 0, 0, 0, FIRST_WIDTH_M, round(FIRST_WIDTH_M * height / width, 2))
            picture |= dict(zip(PLACEMENT, corners, strict=False))
        FloorPlan.objects.update_or_create(plant=plant, defaults=picture)
        record_row(plant, user, "floor_plan", "", old, floor_plan_of(plant))


def place_picture(code: str, placement: Mapping[str, float], user: User | None = None) -> None:
    """Change some of `PLACEMENT`. Raises `BadBackdrop`."""
    with editing(code) as plant:
        if not (old := floor_plan_of(plant)):
            raise BadBackdrop(_("The plant has no floor plan. Upload one first."))
        new = {**old, **placement}
        for prefix, least in (("pixel_", 1), ("", 0.01)):
            if not math.dist(*((new[f"{prefix}x{point}"], new[f"{prefix}y{point}"]) for point in "12")) >= least:
                raise BadBackdrop(_("The two points must differ, both in the picture and in metres."))
        FloorPlan.objects.filter(plant=plant).update(**placement)
        record_row(plant, user, "floor_plan", "", old, new)


def remove_picture(code: str, user: User | None = None) -> None:
    with editing(code) as plant:
        if old := floor_plan_of(plant):
            FloorPlan.objects.filter(plant=plant).delete()
            record_row(plant, user, "floor_plan", "", old, None)


def set_tile_server(code: str, values: Mapping[str, Any] | None, user: User | None = None) -> None:
    """None switches the tiles off. Raises `BadBackdrop`."""
    with editing(code) as plant:
        if values and plant.origin_lat is None:
            raise BadBackdrop(_("Tiles need the plant's place on Earth. Set origin_lat and origin_lon first."))
        old = tile_server_of(plant)
        TileServer.objects.filter(plant=plant).delete()
        if values:
            TileServer.objects.create(plant=plant, **values)
        if old or values:
            record_row(plant, user, "tile_server", "", old, tile_server_of(plant))


def _checked(content: bytes) -> dict[str, Any]:
    """The fields of a picture that decodes to its end."""
    too_large = _("A floor plan may have at most %(size)d MB, %(pixels)d million pixels and %(side)d pixels on a side.")
    too_large %= {"size": MAX_PICTURE_BYTES // MB, "pixels": MAX_PICTURE_PIXELS // 10**6, "side": MAX_PICTURE_SIDE}
    if len(content) > MAX_PICTURE_BYTES:
        raise BadBackdrop(too_large)
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")) as image:
            if image.width * image.height > MAX_PICTURE_PIXELS or max(image.size) > MAX_PICTURE_SIDE:
                raise BadBackdrop(too_large)
            image.load()
            form, size = "JPEG" if image.format == "MPO" else str(image.format), image.size
            if image.getexif().get(_ORIENTATION, 1) != 1:  # browsers differ in the formats for which they heed it
                upright, buffer = ImageOps.exif_transpose(image), io.BytesIO()
                upright.save(buffer, form, quality=92)
                content, size = buffer.getvalue(), upright.size
    except Image.DecompressionBombError:
        raise BadBackdrop(too_large) from None
    except (OSError, ValueError, SyntaxError):
        raise BadBackdrop(_("This is not a whole PNG, JPEG or WebP picture. Save the drawing as one.")) from None
    digest, media_type = hashlib.sha256(content).hexdigest()[:16], f"image/{form.lower()}"
    return {"picture": content, "digest": digest, "media_type": media_type, "width": size[0], "height": size[1]}
