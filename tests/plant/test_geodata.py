import json
import random
import re

import osmium
import pytest
import shapely
from pyproj import Transformer

from plant.geodata.files import read_map
from plant.geodata.rows import lay_out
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
        (b"", None, "is empty"),
        (geojson(("Linestring", [[10, 50], [10, 50.001]], {})), None, "Feature 1 is not valid"),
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


ROAD, SHOP = [NODES[1], NODES[2]], [NODES[1], NODES[2], NODES[3], NODES[1]]


@pytest.mark.parametrize(
    ("properties", "one_way", "x1"),
    [
        ({"one_way": "y"}, True, 0),
        ({"One_Way": " Истина"}, True, 0),
        ({"one_way": True}, True, 0),
        ({"one_way": "N"}, False, 0),
        ({"one_way": None}, False, 0),
        (SERVICE | {"oneway": "alternating"}, False, 0),
        (SERVICE | {"other_tags": r'"note"=>"say \"oneway\"=>\"no\"","oneway"=>"-1"'}, True, EAST),
        (SERVICE | {"oneway": None, "other_tags": '"junction"=>"roundabout"'}, True, 0),
        ({"tags": SERVICE | {"oneway": "yes"}}, True, 0),
        ({"fclass": "service", "oneway": "T"}, True, EAST),
    ],
)
def test_one_way_properties_as_people_and_converters_write_them(read, properties, one_way, x1):
    (road,) = read(geojson(("LineString", ROAD, properties))).roads
    assert (road["one_way"], road["x1"]) == (one_way, x1)


def test_an_unknown_direction_is_never_taken_as_two_way(read):
    with pytest.raises(BadMap, match="Feature 2 has 'north' for one_way"):
        read(geojson(("LineString", ROAD, {}), ("LineString", ROAD, {"one_way": "north"})))
    site = read(osm({1: ([1, 2], SERVICE), 2: ([2, 3], SERVICE | {"oneway": "yes;no"})}))
    assert [road["code"] for road in site.roads] == ["w1-1"]
    assert "1, such as w2 (yes;no)" in site.notes[0]


def test_of_a_converted_map_only_highways_are_roads_and_each_building_comes_once(read):
    hall = {"building": "industrial", "name": "Forge"}
    others = [{"man_made": "pipeline"}, {"addr:interpolation": "odd"}, {"osm_id": "5", "name": "Route 5"}]
    site = read(
        geojson(
            ("LineString", ROAD, SERVICE),
            ("LineString", SHOP, hall),
            *(("LineString", SHOP, tags) for tags in others),
            ("LineString", ROAD, SERVICE | {"other_tags": '"access"=>"no"'}),
            ("MultiPolygon", [[SHOP[::-1]]], hall),
            ("MultiPolygon", [[SHOP]], {"shop": "bakery"}),
            ("LineString", [NODES[2], NODES[3]], {"code": "NEW", "surface": "gravel"}),
        )
    )
    assert [road["code"] for road in site.roads] == ["f1-1", "NEW-1"]
    assert [one["name"] for one in site.buildings] == ["Forge"]


def test_a_plants_own_properties_do_not_cost_it_a_road(read):
    site = read(geojson(("LineString", ROAD, {"building": "Hall 2", "shop": "Press"}), ("Polygon", [SHOP], {"use": 1})))
    assert (len(site.roads), len(site.buildings)) == (1, 1)


def test_heights_on_some_points_and_a_sequence_of_features(read):
    features = json.loads(geojson(("LineString", [NODES[1], (*NODES[2], 30, 7)], {}), ("Polygon", [SHOP], {})))
    site = read("".join(f"\x1e{json.dumps(one)}\n" for one in features["features"]).encode())
    assert (ends(site), len(site.buildings)) == ([(0, 0, EAST, 0)], 1)


def overpass(body):
    return f'<osm version="0.6" generator="Overpass API">{body}</osm>'.encode()


def test_overpass_files_with_the_points_inside_their_ways(read):
    def inside(*corners):
        return "".join(f'<nd lon="{NODES[at][0]}" lat="{NODES[at][1]}"/>' if at else "<nd/>" for at in corners)

    members = "".join(f'<member type="way" ref="{way[1]}">{inside(*way)}</member>' for way in [(1, 2, 3), (3, 4, 1)])
    site = read(
        overpass(
            f'<way id="7"><bounds/>{inside(1, 2, None, 4)}<tag k="highway" v="service"/></way>'
            f'<relation id="9">{members}<tag k="type" v="multipolygon"/><tag k="building" v="yes"/></relation>'
        )
    )
    assert (ends(site), site.buildings[0]["code"], "OpenStreetMap" in site.credit) == ([(0, 0, EAST, 0)], "r9", True)
    way = {"type": "way", "id": 7, "tags": SERVICE, "geometry": [{"lon": lon, "lat": lat} for lon, lat in ROAD]}
    assert read(json.dumps({"elements": [way]}).encode()).roads == site.roads
    with pytest.raises(BadMap, match="did not finish"):
        read(overpass("<remark>runtime error: Query timed out</remark>"))


def test_what_was_deleted_in_josm_is_not_imported(read):
    saved = (
        ring_road().replace(b"<osm ", b"<osm generator='JOSM' ").replace(b'id="', b'id="-').replace(b'ref="', b'ref="-')
    )
    assert ends(read(saved)) == ends(read(ring_road()))
    assert read(saved.replace(b'<way id="-1"', b'<way id="-1" action="delete"')).roads == []


CORNERS = {"A": (0, 0), "B": (10, 0), "C": (10, 5)}
LANES = ["AB", "BC", "CB", "CA"]


def nav2():
    """The line of the first lane is stale, that of the second reversed, and the others have none."""
    lines = [[(0, 0), (7, 0)], [CORNERS["C"], CORNERS["B"]], [], []]
    return geojson(
        *(("Point", point, {"id": name}) for name, point in CORNERS.items()),
        *(("LineString", line, {"startid": a, "endid": b}) for line, (a, b) in zip(lines, LANES, strict=True)),
        crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
    )


def lif():
    nodes = [{"nodeId": name, "nodePosition": {"x": x, "y": y}} for name, (x, y) in CORNERS.items()]
    edges = [{"edgeId": a + b, "startNodeId": a, "endNodeId": b} for a, b in LANES]
    return json.dumps({"layouts": [{"nodes": nodes, "edges": edges}]}).encode()


def opentcs():
    points = (f'<point name="{name}" positionX="{x}000" positionY="{y}000"/>' for name, (x, y) in CORNERS.items())
    more = {
        "AB": "",
        "BC": 'maxReverseVelocity="9"',
        "AC": 'maxVelocity="0" maxReverseVelocity="9"',
        "BA": 'locked="true"',
    }
    paths = (f'<path name="{a}{b}" sourcePoint="{a}" destinationPoint="{b}" {rest}/>' for (a, b), rest in more.items())
    return f"<model>{''.join(points)}{''.join(paths)}</model>".encode()


@pytest.mark.parametrize("graph", [nav2, lif, opentcs])
def test_a_lane_graph_is_directed_and_in_metres_unless_told_otherwise(read, graph):
    site = read(graph())
    assert (site.frame, ends(site)) == (None, [(0, 0, 10, 0), (10, 0, 10, 5), (10, 5, 0, 0)])
    assert [road["one_way"] for road in site.roads] == [True, False, True]
    assert "lane graph" in site.notes[0]
    assert not any(road["one_way"] for road in read(graph(), lines="two_way").roads)


def test_lines_that_only_look_like_lanes_are_directed_on_request(read):
    file = geojson(*(("LineString", [CORNERS[a], CORNERS[b]], {}) for a, b in LANES))
    site = read(file, in_degrees=False)
    assert ([road["one_way"] for road in site.roads], "choose one-way" in site.notes[0]) == ([False] * 4, True)
    assert [road["one_way"] for road in read(file, in_degrees=False, lines="one_way").roads] == [True, False, True]


@pytest.mark.parametrize("seed", range(5))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, seed):
    chance, outcomes = random.Random(seed), set()
    josm = ring_road().replace(b"<osm ", b"<osm generator='JOSM' ")
    for content in (nav2(), lif(), opentcs(), josm, geojson(("LineString", SHOP, {"building": "yes"}))) * 20:
        value = chance.choice(list(re.finditer(rb'(?<==)"[^"]*"|"[^"=<>]*"|[\d.]+|\[[^\[\]]*\]', content)))
        other = chance.choice([b'""', b'"nan"', b'"1e999"', b'"A"', b"null", b"[]", b"{}", b"1e300", b'"-1"', b"[[1]]"])
        try:
            outcomes.add(bool(read(content[: value.start()] + other + content[value.end() :])))
        except BadMap:
            outcomes.add(False)
    assert outcomes == {True, False}
