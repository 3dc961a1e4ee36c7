"""Stock, orders and bills as ERPs export them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.tables import read_dataset, write_dataset
from plant.tables.mistakes import Refused, Report
from plant.tables.numbers import without_dust
from plant.tables.options import ReadOptions
from plant.tables.reading import read_reporting
from tests.plant.tables.plants import only_mistake, read, refusal, write_plant

STOCK = "location,resource,quantity\n"
ORDERS = "code,line,location,resource,quantity,due\n"
PARTS = "code,weight_kg\n0042,1\nCART,1\nAXLE,1\nWHEEL,1\nSPOKE,1\n"
CART = ["CART,", "AXLE,2", "WHEEL,2", "SPOKE,32", "WHEEL,1", "SPOKE,32"]


def indented(levels, lines=CART):
    return "level,component,quantity\n" + "".join(f"{a},{b}\n" for a, b in zip(levels.split(), lines, strict=True))


def test_negative_rows_are_taken_off_the_others_and_a_negative_sum_is_none(tmp_path):
    rows = "STORE,0042,-20\nSTORE,0042,50\nPRESS,0042,5\nPRESS,0042,-8\nSTORE,OIL,0.3\nSTORE,OIL,-0.1\nSTORE,OIL,-0.2\n"
    dataset = read(tmp_path, stock=STOCK + rows)
    assert dataset.columns("stock")["quantity"] == [0, 30, 0, 0, 0, 0, 0]
    [warning] = dataset.warnings
    assert "row 5, column quantity, value '-8': The rows of this location and resource add up to -3." in warning


def test_rounding_dust_is_the_number_that_it_stands_for(tmp_path):
    rows = "STORE,0042,2.9999999999999996\nPRESS,0042,-2.8e-17\nSTORE,OIL,0.30000000000000004\nPRESS,OIL,4.4e-16\n"
    dataset = read(tmp_path, stock=STOCK + rows, resources="code,weight_kg,divisible\n0042,-1e-15,no\nOIL,1,yes\n")
    assert (dataset.columns("stock")["quantity"], dataset.warnings) == ([3, 0, 0.3, 0], ())
    assert "whole pieces" in only_mistake(tmp_path, stock=STOCK + "STORE,0042,2.9999\n").message


@settings(derandomize=True)
@given(st.lists(st.integers(0, 10**6), max_size=8))
def test_a_sum_of_thousandths_comes_out_as_written(parts):
    assert without_dust(sum(part / 1000 for part in parts)) == sum(parts) / 1000


def test_an_order_with_lines_is_known_by_code_and_line_and_exports_as_that(tmp_path):
    keys = ("SO-1,1", "SO-1,2", "SO-2,")
    orders = ORDERS + "".join(f"{key},STORE,0042,1,2027-05-11 08:00\n" for key in keys)
    dataset = read(tmp_path / "in", orders=orders, cancellations="order,time\nSO-1-2,2027-05-10 08:00\n")
    assert dataset.columns("orders")["code"] == ["SO-1-1", "SO-1-2", "SO-2"]
    write_dataset(dataset, tmp_path / "out")
    assert read_dataset(tmp_path / "out") == dataset
    twice = only_mistake(tmp_path / "twice", orders=orders.replace("SO-1,2", "SO-1,1"))
    assert (twice.row, twice.value) == (3, "SO-1-1")


@pytest.mark.parametrize(
    "levels",
    ["0 1 2 3 1 2", "1 ..2 ...3 ....4 ..2 ...3", "0 0.1 ..2 …3 0.1 ..2", "1 1.1 1.1.1 1.1.1.1 1.10 1.10.1",
     "0 1 1.1 1.1.1 2 2.1", "0.0 1.0 2.0 3.0 1.0 2.0"],
)  # fmt: skip
def test_an_indented_bill_counts_an_assembly_once_however_often_it_is_used(tmp_path, levels):
    dataset = read(tmp_path, resources=PARTS, bom=indented(levels))
    lines = [(row["product"], row["component"], row["quantity"]) for row in dataset.rows("bom")]
    assert lines == [("CART", "AXLE", 2), ("AXLE", "WHEEL", 2), ("WHEEL", "SPOKE", 32), ("CART", "WHEEL", 1)]
    assert dataset.warnings == ()


@pytest.mark.parametrize(
    ("bom", "row", "cause"),
    [
        (indented("0 1 two 3 1 2"), 4, "This is not a level"),
        (indented("1 2 1", CART[1:4]), 4, "No row above has a lower level"),
        (indented("0 1 2 3 1 2", [*CART[:-1], "SPOKE,36"]), 6, "Row 4 has other lines below this assembly"),
    ],
)
def test_an_unsound_level_refuses_the_bill_even_if_bad_rows_may_be_skipped(tmp_path, bom, row, cause):
    whole, mistake = refusal(write_plant(tmp_path, resources=PARTS, bom=bom)).mistakes
    assert (whole.row, mistake.row) == (None, row)
    assert cause in mistake.message
    with pytest.raises(Refused):
        read_reporting(tmp_path, Report(options=ReadOptions(skip_bad_rows=True)))


def test_a_product_that_is_given_comes_before_the_level(tmp_path):
    dataset = read(tmp_path, resources=PARTS, bom="product,level,component,quantity\nCART,1,AXLE,2\n,2,WHEEL,2\n")
    assert dataset.columns("bom")["product"] == ["CART", "AXLE"]
