import pytest

from planning.api.reading.urls import of_plan
from planning.services import start_planning
from plant.sample import generate_plant
from plant.services import import_scenario
from plant.tables import dataset_from_rows
from tests.members import join
from tests.plants import QUICK, finish
from tests.works import store_by_hand, works

PATHS = [str(route.pattern).replace("<str:name>", "plan.zip") for route in of_plan if route.name != "plan-tree"]


def test_a_loaders_tasks_come_in_order_with_times_on_the_plants_clock(rows):
    assert rows("tasks", "task action location x y seconds quantity", loader="L1") == [
        (1, "start", "", 0, 0, 0, None),
        (2, "arrive", "W", 0, 0, 0, None),
        (3, "dock", "W", 0, 10, 10, None),
        (4, "load", "W", 0, 0, 70, 5),
        (5, "arrive", "A", 100, 100, 270, None),
        (6, "dock", "A", 110, 100, 280, None),
        (7, "unload", "A", 100, 100, 340, -5),
    ]
    assert rows("tasks", "time resource resource_name unit", demand="DB", action="unload") == [
        ("2027-03-01T17:04:40.000+09:00", "007", "Box", "pcs")
    ]


def test_visits_show_who_queues_and_for_how_long(rows):
    assert rows("visits", "loader task arrive_s enter_s leave_s queue_s", location="W") == [
        ("L1", 2, 0, 0, 70, 0),
        ("L2", 2, 20, 70, 110, 50),
    ]
    line = {"action": "load", "demand": "DB", "resource": "007", "unit": "pcs", "quantity": 2}
    line |= {"containers": None, "container": "", "container_name": ""}
    assert rows("visits", "loader lines", queued="true") == [("L2", [line])]
    assert rows("visits", "location task") == [("W", 2), ("W", 2), ("B", 5), ("A", 5)]


def test_demands_are_on_time_late_or_short(rows):
    assert rows("demands", "code status on_time late on_site", ordering="due_s") == [
        ("=NONE", "short", 0, 0, []),
        ("DB", "late", 0, 2, []),
        ("ON", "on_time", 2, 0, [{"quantity": 2, "seconds": 0}]),
        ("DA", "on_time", 5, 0, []),
    ]
    assert rows("demands", "code", status="on_time", resource="007") == [("DA",)]


def test_loaders_locations_and_the_rest_carry_their_share_of_the_plan(rows):
    assert rows("loaders", "code visits first_s last_s until_s") == [
        ("L1", 2, 0, 340, None),
        ("L2", 2, 0, 410, None),
        ("L3", 0, None, None, None),
    ]
    assert rows("loaders", "code", working="false") == [("L3",)]
    assert rows("locations", "code facility visits queue_s", ordering="-queue_s") == [
        ("W", "HALL", 2, 50),
        ("A", "YARD", 1, 0),
        ("B", "", 1, 0),
    ]
    assert rows("facilities", "code warehouses work_centres") == [("HALL", 1, 0), ("YARD", 0, 1)]
    assert rows("resources", "name weight_kg", code="007") == [("Box", 100)]
    assert rows("resources", "name", code="7") == []
    assert rows("lots", "location quantity until_s", resource="PIN") == [("A", 2, None)]


def test_the_error_log_is_worded_and_filters_by_reason(ask, rows):
    assert rows("unmet", "demand location quantity reason") == [
        ("=NONE", "B", 3, "no_stock"),
        ("DB", "B", 2, "too_far"),
    ]
    [(detail,)] = rows("unmet", "detail", reason="too_far")
    assert "17:04:40" in detail
    assert ask("reasons/").json() == [
        {"reason": "no_stock", "count": 1, "locations": ["B"]},
        {"reason": "too_far", "count": 1, "locations": ["B"]},
    ]


def test_lists_come_in_pages(ask):
    second = ask("demands/", page=2, page_size=3).json()
    assert (second["count"], second["next"], [row["code"] for row in second["results"]]) == (4, None, ["=NONE"])
    assert ask("demands/", page=3, page_size=3).status_code == 404


@pytest.mark.parametrize(
    ("path", "name", "value"),
    [
        ("demands/", "status", "fine"),
        ("demands/", "ordering", "code"),
        ("loaders/", "working", "perhaps"),
        ("locations/", "code", "a\0"),
        ("tasks/", "loader", "a\0"),
        ("unmet/", "reason", "bad_luck"),
        ("search/", "q", ""),
        ("files/tasks.csv", "exact", "very"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(ask, path, name, value):
    answer = ask(path, **{name: value})
    assert (answer.status_code, list(answer.json())) == (400, [name])


def test_plans_are_listed_by_plant_and_publication(ask, client, plan):
    draft = store_by_hand(plan.plant, publish=False)
    store_by_hand(import_scenario(works(), "other"))

    def listed(**query):
        return [row["id"] for row in client.get("/api/v1/plans/", query).json()["results"]]

    assert listed(plant="works") == [draft.pk, plan.pk]
    assert listed(plant="works", is_published="true") == [plan.pk]
    figures = ask("").json()
    assert [figures[name] for name in ("plant", "demands", "met", "loaders_used", "queue_s")] == ["works", 4, 2, 2, 50]


def test_a_plan_is_read_from_its_snapshot_and_not_from_todays_data(ask, client, rows, plan):
    import_scenario(works(loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / NEW,0,0,1,1,1"), "works")
    assert ask("site/").json()["loaders"]["code"] == ["L1", "L2", "L3"]
    assert rows("loaders", "code") == [("L1",), ("L2",), ("L3",)]
    assert client.get("/api/v1/plants/works/site/").json()["loaders"]["code"] == ["NEW"]


def test_every_route_needs_a_sign_in_and_an_existing_plan(ask, client, plan):
    assert {client.get(f"/api/v1/plans/{plan.pk + 1}/{path}?q=a").status_code for path in PATHS} == {404}
    client.logout()
    assert {ask(path).status_code for path in PATHS} == {401}
    assert {client.get(f"/api/v1/{path}").status_code for path in ("plans/", "plants/works/site/")} == {401}


def test_a_plant_with_nothing_in_it_can_be_read(ask, client):
    settings = [{"setting": "start", "value": "2027-03-01T08:00"}]
    bare = finish(start_planning(join(import_scenario(dataset_from_rows({"settings": settings}), "bare")), QUICK))
    assert {client.get(f"/api/v1/plans/{bare.pk}/{path}?q=a").status_code for path in PATHS} == {200}


def test_query_counts_do_not_grow_with_the_plant(ask, client, plan, django_assert_num_queries):
    larger = finish(start_planning(join(import_scenario(generate_plant("small"), "larger")), QUICK))
    # Each begins with the session, the user, the plan's plant, the role and the plan.
    counts = {
        "tasks/": 7,
        "site/": 7,
        "traffic/": 6,
        "figures/": 13,
        "files/plan.zip": 7,
        "playback/": 6,
        "reasons/": 6,
    }
    for stored in (plan, larger):
        for path in ("loaders/", "site/", "traffic/"):  # these read the plan into memory
            client.get(f"/api/v1/plans/{stored.pk}/{path}")
        for path in PATHS:
            expected = 6 + bool(stored.unmet.exists()) if path == "unmet/" else counts.get(path, 5)
            with django_assert_num_queries(expected):
                assert client.get(f"/api/v1/plans/{stored.pk}/{path}?q=a").status_code == 200
    with django_assert_num_queries(4):
        assert client.get("/api/v1/plans/").json()["count"] == 2
