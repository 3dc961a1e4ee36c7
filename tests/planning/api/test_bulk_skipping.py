import pytest

from plant.services import export_scenario, import_scenario
from plant.skipped_rows import skipped_at
from tests.planning.api.test_bulk import counts, places, send
from tests.planning.api.test_tables import client_of
from tests.support import make_dataset


@pytest.fixture
def plant(db):
    tables = {
        "locations": "code,kind,x,y / W,warehouse,0,0 / A,work_centre,9,0",
        "resources": "code,weight_kg / BOLT,1 / NUT,1 / OLD,1 / RIG,5",
        "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,2,100,100",
        "stock": "location,resource,quantity / W,BOLT,5 / W,NUT,6 / W,OLD,7",
        "capabilities": "work_centre,operation / A,fit",
        "routings": "product,step,operation,run_s / RIG,1,fit,60",
        "bom": "product,component,quantity / RIG,BOLT,2 / RIG,NUT,2",
    }
    return import_scenario(make_dataset(**tables), "berlin")


@pytest.fixture
def api(admin_user, plant):
    return client_of(admin_user)


def stock(*rows):
    return [{"location": "W", "resource": resource, "quantity": quantity} for resource, quantity in rows]


def in_stock(plant):
    return sorted(plant.stock.values_list("resource__code", "quantity"))


def skipped(answer):
    assert answer.status_code == 200, answer.json()
    return [(one["part"], one["table"], one["row"]) for one in answer.json()["skipped"]]


def test_one_unknown_part_costs_only_its_row_and_plans_are_told(api, plant):
    night = {"stock": stock(("GHOST", 1), ("BOLT", 50), ("NUT", 60))}
    assert places(send(api, replace=night)) == {("replace", "stock", 1, "resource")}
    answer = send(api, replace=night, skip_bad_rows=True)
    assert (skipped(answer), counts(answer)) == ([("replace", "stock", 1)], {"stock": {"updated": 2, "deleted": 1}})
    assert in_stock(plant) == [("BOLT", 50), ("NUT", 60)]
    assert [one.value for one in skipped_at(plant.pk, plant.revision + 1)] == ["GHOST"]

    assert skipped(send(api, replace={"stock": stock(("BOLT", 1))})) == []
    assert [len(skipped_at(plant.pk, plant.revision + later)) for later in range(3)] == [0, 1, 0]


def test_a_skipped_row_leaves_the_stored_one_and_takes_along_those_that_add_up_with_it(api, plant):
    answer = send(api, replace={"stock": stock(("BOLT", 20), ("NUT", 1), ("BOLT", "many"))}, skip_bad_rows=True)
    assert skipped(answer) == [("replace", "stock", 1), ("replace", "stock", 3)]
    assert in_stock(plant) == [("BOLT", 5), ("NUT", 1)]


def test_a_stored_row_does_not_stay_without_what_it_names(api, plant):
    resources = [{"code": code, "weight_kg": 1} for code in ("BOLT", "NUT", "RIG")]
    answer = send(api, replace={"resources": resources, "stock": stock(("OLD", 7), ("NUT", 1))}, skip_bad_rows=True)
    assert (skipped(answer), in_stock(plant)) == ([("replace", "stock", 1)], [("NUT", 1)])


def test_rows_keep_their_numbers_while_one_skip_leads_to_the_next(api, plant):
    resources = [
        {"code": "A\0", "weight_kg": 1},
        {"code": "NEW", "weight_kg": -1},
        *[{"code": "OK", "weight_kg": 1}] * 2,
    ]
    upsert = {"resources": resources, "stock": stock(("GHOST", 1), ("OK", 2), ("NEW", 3))}
    answer = send(api, upsert=upsert, delete={"stock": [{}, *stock(("OLD", 0))]}, skip_bad_rows=True)
    assert skipped(answer) == [
        ("delete", "stock", 1),
        *(("upsert", "resources", row) for row in (1, 2, 4)),
        *(("upsert", "stock", row) for row in (1, 3)),
    ]
    assert in_stock(plant) == [("BOLT", 5), ("NUT", 6), ("OK", 2)]


def test_a_products_bill_and_routing_change_whole_or_not_at_all(api, plant):
    before = export_scenario(plant)
    bom = [{"product": "RIG", "component": component, "quantity": 9} for component in ("BOLT", "GHOST")]
    answer = send(api, upsert={"bom": bom, "routings": [{"product": "RIG", "step": 1, "run_s": 1}]}, skip_bad_rows=True)
    assert (len(skipped(answer)), export_scenario(plant)) == (3, before)


@pytest.mark.parametrize(
    "parts",
    [
        {"replace": {"stock": [{"location": "W", "part": "BOLT", "quantity": 1}]}},
        {"settings": {"time_zone": "Mars"}, "upsert": {"stock": stock(("GHOST", 1), ("NUT", 1))}},
        {"delete": {"resources": [{"code": "OLD"}]}, "upsert": {"stock": stock(("NUT", 1))}},
    ],
)
def test_a_mistake_that_no_skipping_mends_refuses_everything(api, plant, parts):
    before = export_scenario(plant)
    assert send(api, **parts, skip_bad_rows=True).status_code == 400
    assert export_scenario(plant) == before
