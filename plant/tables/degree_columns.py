"""The columns in which a point may be given in place of metres. `degrees` reads them."""

from plant.tables.schema import Column, Kind


def _angle(name: str, help: str, *aliases: str) -> Column:
    # A latitude past 90 is let through, to be refused as swapped.
    return Column(name, Kind.NUMBER, help, unit="degrees", aliases=aliases, minimum=-180, maximum=180)


IN_DEGREES = (
    _angle("lat", "Its latitude, in place of `y`.", "latitude", "широта"),
    _angle("lon", "Its longitude, in place of `x`.", "longitude", "lng", "long", "долгота"),
)
ENTRANCE_IN_DEGREES = (
    *IN_DEGREES,
    _angle("entrance_lat", "In place of `entrance_y`.", "entrance_latitude", "широта входа"),
    _angle("entrance_lon", "In place of `entrance_x`.", "entrance_longitude", "entrance_lng", "долгота входа"),
)
