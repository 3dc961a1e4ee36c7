from graphlib import CycleError, TopologicalSorter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.tables import Refused
from plant.tables.loops import find_loops
from tests.plant.tables.plants import only_mistake, read, refusal, write_plant
from tests.support import make_dataset

SHOP = {
    "routings": "product,step,operation\n0042,10,press",
    "capabilities": "work_centre,operation\nPRESS,press",
}
BOM, ORDERS = "product,component,quantity,step\n", "code,resource,quantity,due,location\n"


@pytest.mark.parametrize(
    ("table", "text", "column", "words"),
    [
        ("orders", ORDERS + "O,0042,1.5,2027-05-11T08:00,STORE", "quantity", "whole pieces"),
        ("orders", ORDERS + "O,OIL,0,2027-05-11T08:00,STORE", "quantity", "more than 0"),
        ("orders", ORDERS + "O,OIL,1,2027-05-11T08:00,", "location", "empty"),
        ("bom", BOM + "0042,OIL,0,", "quantity", "more than 0"),
        ("bom", BOM + "0042,oil,1,", "component", "Did you mean 'OIL'"),
        ("bom", BOM + "42,OIL,1,10", "product", "Did you mean '0042'"),
        ("bom", BOM + "0042,OIL,1,20", "step", "It has 10."),
        ("bom", BOM + "OIL,0042,1,10", "step", "'OIL' has no routing"),
        ("bom", BOM + "OIL,OIL,1,", "component", "OIL → OIL."),
        ("routings", SHOP["routings"] + "\n0042,10.0,press", "step", "Row 2 has this step for '0042' too"),
        ("routings", SHOP["routings"] + "\n0042,10.5,press", "step", "whole number"),
        ("capabilities", SHOP["capabilities"] + "\nPRESS,press", "operation", "Row 2 has this operation"),
        ("capabilities", "work_centre,operation\nSTORE,press", "work_centre", "is a warehouse"),
        ("capabilities", "work_centre,operation,run_s\nPRESS,press,-1", "run_s", "0 or more"),
    ],
)
def test_a_mistake_is_named_once_with_its_column(tmp_path, table, text, column, words):
    mistake = only_mistake(tmp_path, **SHOP | {table: text})
    assert (mistake.table, mistake.column) == (table, column)
    assert words in mistake.message


@pytest.mark.parametrize("routings", ["product,step,operation\n0042,ten,press", "product,operation\n0042,press", "?"])
def test_a_bad_routing_is_not_held_against_the_bill(tmp_path, routings):
    assert only_mistake(tmp_path, routings=routings, bom=BOM + "0042,OIL,1,10").table == "routings"


def test_what_the_plan_will_explain_is_no_mistake(tmp_path):
    orders = "code,resource,quantity,due,location,earliest\nO,0042,1,2027-05-01T08:00,STORE,2027-05-12T08:00"
    dataset = read(tmp_path, routings=SHOP["routings"], bom=BOM + "OIL,0042,0.5,\nOIL,0042,1,", orders=orders)
    assert (dataset.count("orders"), dataset.count("bom"), dataset.warnings) == (1, 2, ())


def test_an_operation_that_is_spelled_differently_gets_a_warning(tmp_path):
    [warning] = read(tmp_path, **SHOP | {"routings": "product,step,operation\n0042,10,Press"}).warnings
    assert "Did you mean 'press'" in warning


def test_each_loop_is_spelled_out_from_its_first_row(tmp_path):
    resources = "code,weight_kg\n" + "".join(f"{code},1\n" for code in ("0042", *"ABCDE"))
    bom = BOM + "\n".join(f"{line[0]},{line[1]},1," for line in ("EA", "BC", "AB", "CA", "DD"))
    first, second = refusal(write_plant(tmp_path, resources=resources, bom=bom)).mistakes
    assert (first.row, second.row) == (3, 6)
    assert ": B → C → A → B." in first.message
    assert ": D → D." in second.message


def test_a_bill_may_be_deeper_than_python_recurses():
    resources = [{"code": f"P{level}", "weight_kg": 1} for level in range(5001)]
    bom = [{"product": f"P{level}", "component": f"P{level + 1}", "quantity": 1} for level in range(5000)]
    assert make_dataset(resources=resources, bom=bom).count("bom") == 5000
    with pytest.raises(Refused, match=r": P0 → P1 → .* → P49 → \(4,901 more\) → P4951 → .* → P5000 → P0\."):
        make_dataset(resources=resources, bom=[*bom, {"product": "P5000", "component": "P0", "quantity": 1}])


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=14))
def test_loops_are_real_and_none_is_left_without_them(lines):
    loops = list(find_loops([product for product, _ in lines], [component for _, component in lines]))
    for loop in loops:
        assert [lines[row][1] for row in loop] == [lines[row][0] for row in loop[1:] + loop[:1]]
    rest = TopologicalSorter()
    for row in set(range(len(lines))).difference(*loops):
        rest.add(*lines[row])
    try:
        rest.prepare()
    except CycleError as error:
        pytest.fail(f"A loop was missed: {error}")
