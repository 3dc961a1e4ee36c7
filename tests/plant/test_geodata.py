import osmium
import pytest
import shapely
from pyproj import Transformer

from plant.geodata.rows import lay_out, read_map
from plant.geodata.survey import BadMap, Box, Survey
from plant.tables import limits
from plant.tables.frame import Frame
from tests.maps import NODES, geojson, osm, ring_road

SERVICE = {"highway": "service"}
EAST, NORTH = 143.39, 111.23


@pytest.fixture
def read(tmp_path):
    def read(content, box=None, *, frame=Frame(50, 10), connected_only=False, **choices):  # noqa: B008
        (path := tmp_path / "map").write_bytes(content)
        return lay_out(read_map(path, Survey(box and Box.parse(box), **choices)), frame, connected_only=connected_only)

    return read


def ends(site):
    return [(row["x1"], row["y1"], row["x2"], row["y2"]) for row in site.roads]


@pytest.mark.parametrize(
    ("tags", "one_way", "x1"),
    [
        ({}, False, 0),
        ({"oneway": "yes"}, True, 0),
        ({"oneway": "-1"}, True, EAST),
        ({"junction": "roundabout"}, True, 0),
        ({"highway": "motorway"}, True, 0),
        ({"highway": "motorway", "oneway": "no"}, False, 0),
        ({"access": "private"}, False, 0),
    ],
)
def test_one_way_tags(read, tags, one_way, x1):
    (road,) = read(osm({7: ([1, 2], SERVICE | tags)})).roads
    assert (road["code"], road["one_way"], road["x1"]) == ("w7-1", one_way, x1)


def test_only_drivable_ways_are_taken(read):
    barred = [{"highway": "footway"}, SERVICE | {"motor_vehicle": "no"}, SERVICE | {"area": "yes"}, {"railway": "rail"}]
    site = read(osm({1: ([1, 2], SERVICE), **{at: ([2, 3], tags) for at, tags in enumerate(barred, 2)}}))
    assert [road["code"] for road in site.roads] == ["w1-1"]
    assert site.notes == ["Left out as not for vehicles, such as footpaths and steps: 3."]


def test_no_stretch_bridges_a_node_that_the_extract_lacks(read):
    site = read(osm({1: ([1, 2, 99, 3, 4], SERVICE), 2: ([1, 2, 99, 1], {"building": "yes"})}))
    assert ([road["code"] for road in site.roads], site.buildings) == (["w1-1", "w1-4"], [])
    assert len(read(osm({1: ([1, 2, 99, 3, 4], SERVICE)}), connected_only=True).roads) == 1


def test_a_box_cuts_ways_at_its_edge_and_keeps_their_direction(read):
    site = read(ring_road(), "10.0005,49.999,10.0015,50.002")
    cut = [pytest.approx(row, abs=0.02) for row in [(35.85, 0, 107.54, 0), (107.54, NORTH, 35.85, NORTH)]]
    assert ends(site) == cut


def test_pbf_and_an_editors_negative_numbers_read_like_xml(read, tmp_path):
    (tmp_path / "a.osm").write_bytes(ring_road())
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for one in osmium.FileProcessor(tmp_path / "a.osm"):
            writer.add(one)
    site = read(ring_road())
    assert (len(site.roads), site.buildings[0]["name"], "OpenStreetMap" in site.credit) == (4, "Forge", True)
    assert read((tmp_path / "a.osm.pbf").read_bytes()) == site
    assert ends(read(ring_road().replace(b'id="', b'id="-').replace(b'ref="', b'ref="-'))) == ends(site)
    with pytest.raises(BadMap, match="cannot be read"):
        read((tmp_path / "a.osm.pbf").read_bytes()[:-20])


def test_a_multipolygon_is_joined_from_its_ways_and_keeps_its_yard(read):
    yard = {7: (10.0015, 50.0007), 6: (10.0015, 50.0003), 5: (10.0005, 50.0003)}  # out of order
    members = "".join(f'<member type="way" ref="{way}" role=""/>' for way in (1, 2, 3))
    relation = f'<relation id="9">{members}<tag k="type" v="multipolygon"/><tag k="building" v="yes"/></relation>'
    (hall,) = read(
        osm({1: ([1, 2, 3], {}), 2: ([1, 4, 3], {}), 3: ([5, 6, 7, 5], {})}, yard | NODES, relation)
    ).buildings
    assert hall["code"] == "r9"
    assert shapely.from_wkt(hall["outline"]).area == pytest.approx(EAST * NORTH * 0.9, rel=1e-3)


def test_geojson_in_degrees_in_a_named_system_and_in_metres(read):
    def file(a, b, **members):
        square = [[a, b, [b[0], b[1] + (b[0] - a[0])], a]]
        features = [("LineString", [a, b], {"oneway": -1}), ("MultiPolygon", [square], None), ("Point", a, {})]
        return geojson(*features, **members)

    mercator = Transformer.from_crs(4326, 3857, always_xy=True).transform
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    for site in (
        read(file((10, 50), (10.002, 50))),
        read(file(mercator(10, 50), mercator(10.002, 50), crs=crs)),
        read(file((0, 0), (EAST, 0)), in_degrees=False),
    ):
        assert (ends(site), site.roads[0]["one_way"], len(site.buildings)) == ([(EAST, 0, 0, 0)], True, 1)


@pytest.mark.parametrize(
    ("content", "box", "words"),
    [
        (b"code,x,y", None, "neither GeoJSON nor"),
        (b'{"type": ', None, "cannot be read"),
        (b'{"type": "FeatureCollection", "features": [5]}', None, "Feature 1 is not valid"),
        (geojson(("LineString", [[10, "x"], [10, 50]], {})), None, "Feature 1 is not valid"),
        (geojson(("LineString", [[10, float("nan")], [10, 50]], {})), None, "Feature 1 is not valid"),
        (geojson(("LineString", [[0, 0], [500, 0]], {})), None, "not in degrees"),
        (geojson(("LineString", [[50, 10], [50, 10.001]], {})), None, "swapped"),
        (geojson(("LineString", [[20, 50], [20, 50.001]], {})), None, "more than 200 km"),
        (ring_road()[:-30], None, "cannot be read"),
        (ring_road(), "50,10,51,11", "longitude first"),
        (ring_road(), "11,50,10,51", "Write the box"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(read, content, box, words):
    with pytest.raises(BadMap, match=words):
        read(content, box)


@pytest.mark.parametrize(("cap", "words"), [("MAX_MAP_ROWS", "smaller box"), ("MAP_SECONDS", "smaller extract")])
def test_caps(read, monkeypatch, cap, words):
    monkeypatch.setattr(limits, cap, -1)
    with pytest.raises(BadMap, match=words):
        read(ring_road())
