import json
import math
import zlib

import pytest

from planning.files import build_scenario
from planning.services.rolling import within_horizon
from plant.tables import Dataset, Refused
from tests.planning.replans import ring


def test_dated_rows_and_pins_reach_the_scenario():
    scenario = build_scenario(
        ring(
            settings={"replan_gain_percent": 20, "safety_margin_percent": 10},
            demands="code,location,resource,quantity,due,pinned_loader / D1,C,PIN,4,9, / D2,C,PIN,4,9,L2",
            closures="loader,location,road,from,until / L2,,,10, / ,C,,20,30 / ,,R3,-5,40",
            corrections="location,resource,quantity,time / W,PIN,-2,50",
            cancellations="demand,time / D2,60",
        )
    )

    def listed(table):
        return list(zip(*vars(table).values(), strict=True))

    assert listed(scenario.closures) == [(1, -1, -1, 10, math.inf), (-1, 1, -1, 20, 30), (-1, -1, 2, -5, 40)]
    assert listed(scenario.corrections) == [(0, 0, -2, 50)]
    assert listed(scenario.cancellations) == [(1, -1, 60)]
    assert listed(scenario.pins) == [(1, 1, -1)]
    assert (scenario.settings.replan_gain, scenario.settings.safety_margin) == (0.2, 0.1)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"closures": "from / 10"}, "names no loader, location or road"),
        ({"closures": "loader,road,from / L1,R1,10"}, "column road, value 'R1': This row names the loader too"),
        ({"closures": "road,from / R9,10"}, "The table roads has no such code"),
        ({"closures": "road,from,until / R1,10,5"}, "This is after until"),
        ({"corrections": "location,resource,quantity,time / W,PIN,0,5"}, "Give the difference"),
        ({"corrections": "location,resource,quantity,time / W,PIN,-0.5,5"}, "whole pieces"),
        ({"cancellations": "time / 5"}, "names no demand or order"),
        ({"settings": {"safety_margin_percent": 101}}, "100 or less"),
    ],
)
def test_mistakes_are_named(tables, cause):
    with pytest.raises(Refused, match=cause):
        ring(**tables)


def test_a_snapshot_from_before_these_tables_still_loads():
    head, _, body = ring().to_bytes().partition(b"\n")
    content = json.loads(zlib.decompress(body))
    del content["tables"]["closures"], content["tables"]["demands"]["pinned_loader"]
    del content["settings"]["replan_gain_percent"]
    assert Dataset.from_bytes(head + b"\n" + zlib.compress(json.dumps(content).encode())) == ring()


def test_a_demand_beyond_the_horizon_takes_its_cancellation_along():
    demands = "code,location,resource,quantity,due / D1,C,PIN,4,9 / D2,C,PIN,4,9000"
    cut = within_horizon(ring(demands=demands, cancellations="demand,time / D2,0 / D1,0"), 1)
    assert build_scenario(cut).cancellations.demand.tolist() == [0]
