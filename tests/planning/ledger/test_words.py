"""What a proposal says of the rows that reports have made."""

from planning.services.change_words import describe_changes, describe_run


def test_a_breakdown_that_a_dispatcher_ends_is_told_once(day):
    day.report("breakdown", loader="L1")
    day.publish(*day.proposals())
    day.at(600)
    day.replan({"kind": "reopening", "loader": "L1"})
    assert describe_run(day.plan.run) == ["Loader L1 is out from 1 Mar, 08:00 until 1 Mar, 08:10"]


def test_a_demand_that_a_late_report_has_fetched_is_not_called_cancelled():
    rows = [{"code": "report-31-1", "demand": "D"}, {"code": "1", "demand": "E"}]
    assert describe_changes({"upsert": {"cancellations": rows}}, "UTC") == [
        "Demand D is already fetched, by an earlier plan",
        "Demand E is cancelled",
    ]
