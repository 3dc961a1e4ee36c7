"""Polygons in well-known text."""

import numpy as np
import shapely

from plant.tables.declarations import FARTHEST_M
from plant.tables.mistakes import BadValue
from plant.tables.words import phrase


def check_outline(text: str) -> str:
    # Other shapes are turned away unparsed, since collections can nest deeply enough to overflow the parser's stack.
    if text[:12].upper() == "MULTIPOLYGON":
        raise BadValue(phrase("This is a set of polygons. Give each polygon a row of its own."))
    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(text, on_invalid="ignore") if text[:7].upper() == "POLYGON" else None
        if shape is None or shape.is_empty:
            raise BadValue(
                phrase(
                    "This is not a polygon in WKT. Write it like POLYGON ((0 0, 40 0, 40 20, 0 20, 0 0)), "
                    "ending on the first point."
                )
            )
        if not (np.abs(shapely.get_coordinates(shape)) <= FARTHEST_M).all():
            raise BadValue(
                phrase("Every coordinate must be a number within {most:,.0f} m of the origin.", most=FARTHEST_M)
            )
        if not shape.is_valid:
            raise BadValue(
                phrase(
                    "The polygon is not valid ({cause}). Its edges must not cross.",
                    cause=shapely.is_valid_reason(shape),
                )
            )
    return text


def corners(outlines: list[str]) -> np.ndarray:
    """The points of checked outlines, of shape (n, 2)."""
    return shapely.get_coordinates(shapely.from_wkt(outlines))
