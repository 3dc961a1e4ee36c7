from dataclasses import replace
from random import Random

import pytest

from planning.files import build_scenario
from plant import health
from plant.tables import Dataset, Refused, read_dataset, write_dataset
from plant.tables.in_progress import with_its_resources
from tests.orders import pins

STOCK = "location,resource,quantity"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,PINS#10,1", "no such code. Did you mean 'PIN#10'?"),
        ("A,PIN#15,1", "has no such step. It has 10, 20."),
        ("A,PIN#20,1", "Step 20 is the last of 'PIN'"),
        ("A,BAR#10,1", "'BAR' has no routing"),
        ("A,PIN#10,1.5", "'PIN' comes in whole pieces"),
        *((f"A,{code},1", "like PIN#10") for code in ("PIN#", "#10", "PIN#turn", "PIN#-10", "PIN#10#20", "PIN#١٠")),
    ],
)
def test_a_mistake_is_named_once(row, words):
    with pytest.raises(Refused) as refusal:
        pins(stock=f"{STOCK} / {row}")
    (mistake,) = refusal.value.mistakes
    assert (mistake.table, mistake.row) == ("stock", 1)
    assert words in mistake.message


def test_nothing_asks_for_work_in_progress():
    with pytest.raises(Refused, match="only stock and corrections"):
        pins(demands="code,location,resource,quantity,due / D,W,PIN#10,1,5000")


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_any_step_but_the_last_comes_back_from_files(tmp_path, name):
    random = Random(name)
    products = ["0042", "Вал 1", "=X", "1E5", "P" * 100]
    steps = {product: sorted(random.sample(range(10 ** random.randint(1, 9)), 3)) for product in products}
    held = [(product, step) for product in products for step in steps[product][:-1]]
    dataset = pins(
        resources=[{"code": product, "weight_kg": 1} for product in products],
        routings=[{"product": one, "step": step, "operation": "turn"} for one in products for step in steps[one]],
        stock=[
            {"location": "A", "resource": f"{product}#{'0' * random.randrange(2)}{step}", "quantity": 1}
            for product, step in held
        ],
        **dict.fromkeys(("bom", "orders", "demands"), ()),
    )
    assert dataset.columns("stock")["resource"] == [f"{product}#{step}" for product, step in held]
    write_dataset(dataset, tmp_path / name)
    assert read_dataset(tmp_path / name) == dataset


def test_it_is_carried_like_its_product_and_cannot_be_bought():
    scenario = build_scenario(
        pins(
            containers="code / TRAY",
            resources="""code,weight_kg,lead_time_h,receiving,container,per_container
                BAR,1,,,, / SEAL,1,,,, / PIN,7,1,W,TRAY,4 / GOLD,1,,,,""",
            stock=f"{STOCK} / A,PIN#10,2 / A,PIN#010,3 / A,PIN,1",
        )
    )
    kinds = scenario.resources
    assert (kinds.code[4:], kinds.weight_kg[4], kinds.container[4], kinds.per_container[4]) == (("PIN#10",), 7, 0, 4)
    assert (scenario.lots.resource.tolist(), scenario.lots.quantity.tolist()) == ([4, 2], [5, 1])
    assert scenario.purchasing.resource.tolist() == [2]


def test_a_snapshot_that_lists_it_among_the_resources_reads_as_one_that_does_not():
    dataset = pins(stock=f"{STOCK} / A,PIN#10,2")
    listing = replace(dataset, tables={**dataset.tables, "resources": with_its_resources(dataset.tables)})
    read = Dataset.from_bytes(listing.to_bytes())
    assert read == dataset
    assert build_scenario(read).resources.code == ("BAR", "SEAL", "PIN", "GOLD", "PIN#10")


@pytest.mark.parametrize(("begun", "short"), [(0, ["BAR", "SEAL"]), (2, ["SEAL"]), (9, ["SEAL"])])
def test_health_asks_only_for_the_parts_of_the_steps_that_are_left(begun, short):
    dataset = pins(
        resources="code,weight_kg / BAR,1 / SEAL,1 / PIN,1",
        stock=f"{STOCK} / W,BAR,1 / A,PIN#10,{begun}",
        orders="code,location,resource,quantity,due / O,W,PIN,4,9000",
        demands=[],
    )
    (result,) = (one for one in health.examine(dataset) if one.check.code == "no_supply")
    assert [dataset.columns("resources")["code"][one.row] for one in result.findings] == short
