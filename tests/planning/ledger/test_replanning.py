from planning.models import Run
from planning.services.actuals import actuals_for, implied_changes
from planning.services.replans import start_replan
from planning.services.rolling import roll_forward
from plant.services import export_scenario, import_scenario, mark_changed
from tests.orders import pins
from tests.planning.ledger.conftest import DAY_S, TWO_LOADERS, Day, boxes, moment


def deliver_14(day):
    """With the one loader whose first trip is a full one."""
    load, unload = day.lines()[:2]
    assert load.quantity == 14
    day.work([load, unload])


def test_34_with_14_done_needs_20_however_often_it_is_planned(day):
    deliver_14(day)
    for night in (1, 2):
        day.plan_anew()
        assert day.to_bring() == 20
        mark_changed(day.plant.pk)  # so that the replan reads master data
        day.publish(start_replan(day.plan, {}))
        assert -sum(line.quantity for line in day.lines(action="unload")) == 20
        roll_forward(day.plant, moment(night * DAY_S))
    for same in (export_scenario(day.plant), boxes()):
        import_scenario(same, "day")
        day.plan_anew()
        assert (day.to_bring(), day.open(), day.stock()) == (20, 20, {("W", "BOX"): 36})


def test_an_import_of_a_later_count_has_the_reports_in_it(day):
    deliver_14(day)
    roll_forward(day.plant, moment(DAY_S))
    counted = {"stock": "location,resource,quantity / W,BOX,36", "settings": {"start": moment(DAY_S)}}
    import_scenario(boxes(demands="code,location,resource,quantity,due / D,A,BOX,20,99000", **counted), "day")
    day.plan_anew()
    assert (day.to_bring(), day.stock()) == (20, {("W", "BOX"): 36})


def test_cargo_aboard_is_delivered_after_a_full_planning(db):
    day = Day(boxes(stock="location,resource,quantity / W,BOX,34"))
    day.work(day.lines()[:1])
    day.plan_anew()
    assert sum(line.quantity for line in day.lines(location="L1#0")) == 14
    day.publish(start_replan(day.plan, {"upsert": {"stock": [{"location": "A", "resource": "BOX", "quantity": 0}]}}))
    day.work(day.lines())
    assert (day.open(), day.stock()) == (0, {})
    day.plan_anew()
    assert day.plan.demands == 0


def test_a_breakdown_proposes_a_replan_in_which_another_collects_the_cargo(db):
    day = Day(boxes(loaders=TWO_LOADERS))
    day.work(day.lines(loader="L1")[:1])
    day.at(60)
    for _ in range(2):
        day.report("breakdown", loader="L1")
    day.publish(Run.objects.get(kind="replan"))
    assert day.to_bring(loader="L2") == 34
    day.work(day.lines(loader="L2"))
    assert (day.open(), day.stock()) == (0, {("W", "BOX"): 16})
    day.report("repaired", loader="L1")
    assert implied_changes(day.plan)["upsert"]["closures"][0]["until"]


def test_a_short_load_is_written_off_once_and_not_after_its_reversal(day):
    day.at(14)
    key = day.report("short", day.lines()[0], quantity=4)["key"]
    day.publish(start_replan(day.plan, {}))
    assert list(day.plant.corrections.values_list("quantity", flat=True)) == [-10]
    assert day.stock() == {("W", "BOX"): 36, ("L1", "BOX"): 4}
    day.report("reversal", reverses=key)
    assert list(implied_changes(day.plan)) == ["delete"]
    assert day.stock() == {("W", "BOX"): 50}


def test_a_blocked_visit_closes_its_docks_for_a_while(day):
    day.work(day.lines()[:1])
    day.at(130)
    day.report("blocked", day.lines()[1])
    day.publish(start_replan(day.plan, {}))
    assert min(line.seconds for line in day.lines(action="unload", quantity__lt=0)) > 130 + 900
    assert day.to_bring() == 34


def test_a_late_report_follows_the_task_that_a_replan_has_put_off(day):
    old = day.lines()
    day.at(old[0].seconds + 300)
    day.report("done", old[0])
    assert actuals_for(day.plan, old[0].seconds + 300).free_s == {"L1": old[1].seconds + 300}
    day.publish(start_replan(day.plan, {}))
    assert day.lines()[2].seconds == old[2].seconds + 300
    day.at(2000)
    for line in (old[1], old[2], old[4]):
        day.report("done", line)
    live = day.get("live")
    assert (live["loaders"][0]["lines_done"], live["figures"]["off_plan"]) == (3, 1)
    assert day.open() == 34 + old[1].quantity


def test_a_demand_met_by_a_trip_that_was_given_to_another_is_called_off(db):
    day = Day(boxes(loaders=TWO_LOADERS, demands="code,location,resource,quantity,due,earliest / D,A,BOX,9,9000,5000"))
    old = day.lines()
    day.publish(start_replan(day.plan, {"upsert": {"closures": [{"code": "C", "loader": "L1", "from": moment(0)}]}}))
    day.at(1)
    for line in old:
        day.report("done", line)
    implied = implied_changes(day.plan)["upsert"]
    assert (implied["cancellations"][0]["demand"], implied["corrections"][0]["quantity"]) == ("D", -9)


def test_work_in_progress_is_not_made_again(db):
    day = Day(pins(orders="code,location,resource,quantity,due / O,W,PIN,4,9000", demands=[]))
    turning = day.plan.operations.get(step=10)
    day.work(day.lines(resource="BAR"))
    day.at(turning.end_s)
    day.report("done", plan=day.plan.pk, operation=turning.number)
    assert day.stock() == {("W", "BAR"): 3, ("A", "PIN#10"): 4}
    day.plan_anew()
    assert list(day.plan.operations.values_list("step", "quantity")) == [(20, 4)]
    day.publish(start_replan(day.plan, {"upsert": {"stock": [{"location": "B", "resource": "BAR", "quantity": 0}]}}))
    day.work(day.lines())
    day.report("done", plan=day.plan.pk, operation=1)
    assert (day.open("O"), day.stock()) == (0, {("W", "BAR"): 3})
