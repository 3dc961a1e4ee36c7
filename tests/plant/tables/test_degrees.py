import pytest
from pyproj import Geod

from plant.tables import Refused, read_dataset
from plant.tables.mistakes import Report
from plant.tables.options import GIVEN, ReadOptions
from plant.tables.overlaying import read_over

START = "setting,value\nstart,2027-05-10T06:00:00"
ORIGIN = f"{START}\norigin_lat,55.75\norigin_lon,37.6"
PLACES = "code,kind,lat,lon\nW,warehouse,55.75,37.62\nA,work_centre,55.76,37.6"


@pytest.fixture
def read(tmp_path):
    def read(**tables):
        for name, text in {"settings": START, "locations": PLACES, **tables}.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read_dataset(tmp_path)

    return read


def test_without_an_origin_the_south_west_corner_becomes_it_and_distances_are_true(read):
    dataset = read()
    assert (dataset.settings["origin_lat"], dataset.settings["origin_lon"], dataset.warnings) == (55.75, 37.6, ())
    w, a = dataset.rows("locations")
    assert a["x"] == 0
    true_m = Geod(ellps="WGS84").inv(37.62, 55.75, 37.6, 55.76)[2]
    assert abs(complex(w["x"] - a["x"], w["y"] - a["y"])) == pytest.approx(true_m, abs=0.02)


def test_with_an_origin_entrances_and_loaders_may_be_in_degrees_beside_rows_in_metres(read):
    dataset = read(
        settings=ORIGIN,
        locations="Код;Тип;x;y;Широта;Долгота;Широта входа;Долгота входа\n"
        "W;склад;;;55,751;37,6;55,75;37,6\nA;склад;5;7;;;;",
        loaders="code,Latitude,Longitude,speed_m_s,capacity_kg,tare_kg\nL,55.749,37.6,1,1,1",
    )
    places = [[row[name] for name in ("x", "y", "entrance_x", "entrance_y")] for row in dataset.rows("locations")]
    assert places == [[0, 111.34, 0, 0], [5, 7, None, None]]
    assert dataset.columns("loaders")["y"] == [-111.34]


def test_a_site_may_lie_across_the_date_line(read):
    dataset = read(locations="code,kind,lat,lon\nW,warehouse,-16.8,-179.999\nA,warehouse,-16.8,179.999")
    assert dataset.columns("locations")["x"] == [pytest.approx(213, abs=1), 0]


@pytest.mark.parametrize(
    ("tables", "row", "words"),
    [
        ({"locations": f"{PLACES}\nB,warehouse,37.61,55.75"}, 4, "are swapped"),
        ({"settings": ORIGIN, "locations": "code,kind,lat,lon\nB,warehouse,37.61,55.75"}, 2, "are swapped"),
        ({"locations": "code,kind,lat,lon\nB,warehouse,139.7,35.6"}, 2, "swapped?"),
        ({"locations": f"{PLACES}\nB,warehouse,55.75,-37.61"}, 4, "more than 200 km"),
        ({"locations": f"{PLACES}\nB,warehouse,55.75,"}, 4, "both its latitude and its longitude"),
        ({"locations": "code,kind,x,y,lat,lon\nB,warehouse,1,2,55.7,37.6", "settings": ORIGIN}, 2, "Keep one"),
        ({"roads": "x1,y1,x2,y2\n0,0,5,5"}, None, "others in metres (roads)"),
    ],
)
def test_swapped_and_mixed_coordinates_are_refused(read, tables, row, words):
    with pytest.raises(Refused) as refusal:
        read(**tables)
    (mistake,) = refusal.value.mistakes
    assert mistake.row == row
    assert words in mistake.message


def test_degrees_under_x_and_y_get_a_warning(read):
    (warning,) = read(locations=PLACES.replace("lat,lon", "y,x")).warnings
    assert "name the columns lon and lat" in warning


@pytest.mark.parametrize("more", ["", "\norigin_lat;\norigin_lon;"])
def test_roads_that_stay_keep_their_origin_and_credit_when_other_tables_are_imported(read, tmp_path, more):
    stored = read(
        settings=f"{START}\norigin_lat,55.751\norigin_lon,37.6\nmap_credit,Ours", roads="x1,y1,x2,y2\n0,0,5,5"
    )
    (tmp_path / "roads.csv").unlink()
    (tmp_path / "settings.csv").write_text(f"{START.replace(',', ';')}\ncell_m;10,0{more}")
    assert read_over(tmp_path, Report(options=ReadOptions(tables=GIVEN)), stored) == stored
