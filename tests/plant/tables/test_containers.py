from math import ceil, inf
from random import Random

import pytest

from plant.tables import Dataset, Refused, limits
from plant.tables.merging import Changes
from plant.tables.mistakes import Report
from plant.tables.options import LEFT_OUT, ReadOptions
from plant.tables.packing import Packing, Room, units_held
from plant.tables.patching import patched
from plant.tables.reading import read_reporting
from tests.pallets import forks, pallets
from tests.plant.tables.plants import only_mistake, read, write_plant

RESOURCES = "code,weight_kg,divisible,container,per_container\n"
PACKED = {"containers": "code\nPAL", "resources": f"{RESOURCES}0042,25,no,PAL,20"}
SEALED = "code,weight_kg,container,per_container,Sealed\n0042,25,PAL,20,"


def test_a_container_needs_only_its_code(tmp_path):
    dataset = read(tmp_path, **PACKED)
    defaults = {"name": "", "tare_kg": 0, "slots": 1, "load_s": 0, "unload_s": None}
    assert list(dataset.rows("containers")) == [{"code": "PAL", **defaults}]
    assert (dataset.tables["loaders"]["slots"], dataset.warnings) == ([None], ())
    assert Dataset.from_bytes(dataset.to_bytes()) == dataset


def test_russian_titles_are_read(tmp_path):
    dataset = read(
        tmp_path,
        Тара="Код;Наименование;Масса тары, кг;Грузоместа\nП;Поддон;22,5;0,5",
        resources="Код;Вес;Делимый;Тара;Кол-во в таре\n0042;25;да;П;7,5",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg,Паллетоместа\nFORK1,0,0,2.5,1500,2500,2",
    )
    [container], [resource], [loader] = map(dataset.rows, ("containers", "resources", "loaders"))
    assert (container["tare_kg"], container["slots"], loader["slots"]) == (22.5, 0.5, 2)
    assert (resource["container"], resource["per_container"], dataset.warnings) == ("П", 7.5, ())


@pytest.mark.parametrize(
    ("table", "text", "column", "words"),
    [
        ("resources", f"{RESOURCES}0042,25,no,PAL,", "container", "needs per_container"),
        ("resources", f"{RESOURCES}0042,25,no,,20", "per_container", "needs container"),
        ("resources", f"{RESOURCES}0042,25,no,PAL,0", "per_container", "more than 0"),
        ("resources", f"{RESOURCES}0042,25,no,PAL,2.5", "per_container", "whole pieces"),
        ("resources", f"{RESOURCES}0042,25,no,pal,20", "container", "Did you mean 'PAL'?"),
        ("resources", f"{SEALED}yes", "sealed", "cannot plan by this column"),
        ("resources", f"{SEALED}maybe", "sealed", "cannot plan by this column"),
        ("containers", "code,tare_kg\nPAL,-1", "tare_kg", "0 or more"),
        ("containers", "code\nPAL\nPAL", "code", "has this code too"),
        ("containers", "code,empties_to\nPAL,STORE", "empties_to", "Empty containers are not taken back"),
        ("containers", "code,empty_slots\nPAL,0", "empty_slots", "Empty containers are not taken back"),
        ("loaders", "code,x,y,speed_m_s,capacity_kg,tare_kg,slots\nL,0,0,1,900,900,0", "slots", "more than 0"),
    ],
)
def test_a_mistake_is_named(tmp_path, table, text, column, words):
    mistake = only_mistake(tmp_path, **PACKED | {table: text})
    assert (mistake.table, mistake.column) == (table, column)
    assert words in mistake.message


def test_an_unplanned_column_that_asks_for_nothing_is_no_mistake(tmp_path):
    dataset = read(tmp_path / "a", containers="code,empties_to,empty_slots\nPAL,,", resources=f"{SEALED}no")
    assert (dataset, dataset.warnings) == (read(tmp_path / "b", **PACKED), ())


def test_a_plant_may_say_that_its_column_of_that_name_is_left_out(tmp_path):
    folder = write_plant(tmp_path, **PACKED | {"resources": f"{SEALED}yes"})
    options = ReadOptions(aliases={("resources", "sealed"): LEFT_OUT})
    assert read_reporting(folder, Report(options=options)).warnings == ()


def test_the_cap_on_loads_counts_slots():
    quantity = 20 * (limits.MAX_LOADS_OF_A_ROW + 1)
    stock = f"location,resource,quantity / W,R,{quantity}"
    demand = {"code": "D1", "quantity": quantity}
    assert patched(pallets(stock=stock, loaders=forks(2)), Changes(upsert={"demands": [demand]})).count("demands") == 1
    with pytest.raises(Refused, match="full loads of 'R'"):
        patched(pallets(stock=stock), Changes(upsert={"demands": [demand]}))


def test_a_loader_holds_the_most_pieces_that_fit_when_counted_one_by_one():
    chance = Random(1)
    for _ in range(2000):
        room = Room(chance.randint(1, 300), chance.choice([inf, 2, 9]), chance.choice([inf, 0.3, 1, 4]))
        packing = Packing("PAL", chance.randint(1, 9), chance.choice([0, 5, 40]), chance.choice([0, 0.1, 1, 2]))
        kg, m3 = chance.choice([0, 1, 7]), chance.choice([0, 0.25])
        fitting = [
            pieces
            for pieces in range(400)
            for count in [ceil(pieces / packing.units)]
            if pieces * kg + count * packing.tare_kg <= room.kg
            and pieces * m3 <= room.m3
            and round(count * packing.slots, 6) <= room.slots
        ]
        assert int(min(units_held(room, kg, m3, packing) + 1e-9, 399)) == fitting[-1], (room, packing, kg, m3)
