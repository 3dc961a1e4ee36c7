"""Small map files and pictures, made on the spot."""

import io
import json

from PIL import Image

# A block of about 140 by 110 m: 1 is its south-west corner, and 2, 3 and 4 follow against the clock.
NODES = {1: (10, 50), 2: (10.002, 50), 3: (10.002, 50.001), 4: (10, 50.001)}


def osm(ways, nodes=NODES, more=""):
    """`ways` has the nodes and tags of each way by its number."""
    points = "".join(f'<node id="{number}" lon="{lon}" lat="{lat}"/>' for number, (lon, lat) in nodes.items())
    lines = "".join(
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (refs, tags) in ways.items()
    )
    return f'<?xml version="1.0"?><osm version="0.6">{points}{lines}{more}</osm>'.encode()


def ring_road():
    """One way around the block, with a shop in it."""
    shop = {5: (10.0005, 50.0003), 6: (10.0015, 50.0003), 7: (10.0015, 50.0007)}
    road = ([1, 2, 3, 4, 1], {"highway": "service", "oneway": "yes"})
    return osm({1: road, 2: ([5, 6, 7, 5], {"building": "yes", "name": "Forge"})}, NODES | shop)


def geojson(*features, **members):
    """Each feature is a type of geometry, its coordinates and its properties."""
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": points}, "properties": properties}
        for kind, points, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members}).encode()


def picture(size=(40, 20), form="PNG", colour="red", **options):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, form, **options)
    file.seek(0)
    return file
