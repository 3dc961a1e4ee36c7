"""An order that is late or impossible says why, and the others are still planned."""

import pytest

from tests.engine.production.plants import DAY, HOUR, Works

ORDERS = "code,resource,quantity,due,location"
FROM_BAR = "product,component,quantity / PIN,BAR,2"
CASES = {
    "no supply": (
        {"bom": FROM_BAR, "stock": "location,resource,quantity / W,BAR,1"},
        "no_supply",
        "It lacks 1 of BAR, which has no routing and no lead time. BAR goes into PIN.",
    ),
    "no work centre": (
        {"routings": "product,step,operation / PIN,1,turn / PIN,2,plate"},
        "no_work_centre",
        "No work centre can do plate, which is step 2 of PIN.",
    ),
    "too heavy": (
        {"resources": "code,weight_kg / PIN,5000"},
        "transport",
        "No loader may lift a piece of PIN, which must go from A to OUT.",
    ),
    "a purchase": (
        {"bom": FROM_BAR, "resources": "code,weight_kg,lead_time_h,receiving / PIN,1,, / BAR,1,30,W"},
        "lead_time",
        "It is done at 2027-03-02 14:03:40, 6 h 3 min 40 s after its due time. "
        "BAR takes 1 d 6 h to buy, so the order cannot be done before 2027-03-02 14:01:40.",
    ),
    "an arrival": (
        {"bom": FROM_BAR, "arrivals": f"location,resource,quantity,time / A,BAR,2,{2 * DAY}"},
        "lead_time",
        "BAR arrives only at 2027-03-03 08:00:00",
    ),
    "long work": (
        {"orders": f"{ORDERS} / O1,PIN,1,50,A"},
        "capacity",
        "Even on free work centres its operations take at least 1 min 40 s; the longest is turn of PIN on A",
    ),
    "a busy machine": (
        {"orders": f"{ORDERS},priority / O1,PIN,1,150,A,1 / O2,PIN,1,100,A,9"},
        "capacity",
        "50 s after its due time. It loses 1 min 40 s to work centres",
    ),
    "a long haul": (
        {"orders": f"{ORDERS} / O1,PIN,1,150,OUT"},
        "transport",
        "40 s after its due time. It loses 1 min 30 s to hauls; the most, 1 min 30 s, in bringing PIN to OUT.",
    ),
    "centuries of work": ({"capabilities": "work_centre,operation,run_s / A,turn,1e11"}, "capacity", "turn of PIN"),
    "overdue": ({"orders": f"{ORDERS} / O1,PIN,1,-60,A"}, "lead_time", "before the plan starts"),
}


@pytest.mark.parametrize(("tables", "reason", "words"), CASES.values(), ids=CASES)
def test_the_reason_names_the_part_work_centre_or_haul(tables, reason, words):
    given, detail = Works(**tables).why()
    assert given == reason
    assert words in detail


def test_when_the_fleet_goes_home_the_lesser_orders_are_given_up():
    works = Works(
        loaders=f"code,x,y,speed_m_s,capacity_kg,tare_kg,available_until / L,0,0,2,1000,500,{2.5 * HOUR}",
        capabilities=f"work_centre,operation,run_s / A,turn,{HOUR}",
        orders=" / ".join([f"{ORDERS},priority", *(f"O{n},PIN,1,{n * HOUR + 600},OUT,{9 - n}" for n in (1, 2, 3, 4))]),
    )
    assert [outcome.reason for outcome in works.outcomes.values()] == [None, None, "transport", "transport"]
    assert works.supply == {"make PIN": 2}
