"""Cargo that is aboard when a plant is planned in full."""


def test_cargo_that_no_task_needs_is_put_down_once(day):
    day.work(day.lines()[:1])
    day.send(replace={"demands": []})
    day.plan_anew()
    assert [row["quantity"] for row in day.next_tasks()["spare"]] == [14]
    assert "Has 14 pcs &lt;b&gt;Box aboard" in day.client.get("/plants/day/drivers/").text
    put_down = {"kind": "received", "loader": "L1", "location": "W", "resource": "BOX"}
    assert "only 14" in day.post(put_down | {"quantity": 15}).json()["quantity"][0]
    day.report(**put_down, quantity=14)
    assert (day.next_tasks()["spare"], day.stock()) == ([], {("W", "BOX"): 50})
    assert "receipt" not in {row["kind"] for row in day.get("postings")["results"]}
