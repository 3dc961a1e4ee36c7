import gzip
import json

import numpy as np
import pytest

from planning.engine.plan import Action
from planning.files import build_scenario
from planning.reports.playback import build_playback
from tests.engine.random_scenarios import random_scenario
from tests.support import planned
from tests.works import plan_by_hand, works


def read(scenario, plan):
    """Each loader's frames as the arrays seconds, x, y and state."""
    playback = json.loads(gzip.decompress(build_playback(scenario, plan)))
    assert playback["version"] == 1
    return {
        track["loader"]: (
            np.cumsum(track["ms"]) / 1000,
            np.cumsum(track["x_cm"]) / 100,
            np.cumsum(track["y_cm"]) / 100,
            np.array(playback["states"])[track["state"]],
        )
        for track in playback["tracks"]
    }


def test_a_track_follows_the_roads_through_every_state():
    scenario = build_scenario(works())
    tracks = read(scenario, plan_by_hand(scenario))
    assert list(tracks) == ["L1", "L2"]
    assert list(zip(*tracks["L2"], strict=True)) == [
        (0, 20, 0, "driving_empty"),
        (20, 0, 0, "waiting"),
        (70, 0, 0, "driving_empty"),
        (80, 0, 10, "loading"),
        (100, 0, 10, "driving_loaded"),
        (110, 0, 0, "driving_loaded"),
        (210, 100, 0, "driving_loaded"),
        (260, 100, 50, "unloading"),
        (280, 100, 50, "driving_empty"),
        (330, 100, 0, "driving_empty"),
        (410, 20, 0, "idle"),
    ]


@pytest.mark.parametrize("seed", range(60))
def test_tracks_agree_with_the_plan_on_every_terrain(seed):
    scenario = random_scenario(seed)
    plan = planned(scenario, iterations=0)
    tracks, tasks, locations = read(scenario, plan), plan.tasks, scenario.locations
    assert len(tracks) == plan.summary.loaders_used

    driven_m = empty_m = 0
    for code, (seconds, x, y, state) in tracks.items():
        loader = scenario.loaders.code.index(code)
        metres, moving = np.hypot(np.diff(x), np.diff(y)), np.char.startswith(state[:-1], "driving")
        assert (np.diff(seconds) > 0).all()
        assert metres == pytest.approx(np.diff(seconds) * scenario.loaders.speed_m_s[loader] * moving, abs=0.1)
        driven_m += metres.sum()
        empty_m += metres[state[:-1] == "driving_empty"].sum()

        visits = (tasks.loader == loader) & np.isin(tasks.action, (Action.ARRIVE, Action.DOCK))
        at, inside = tasks.location[visits], tasks.action[visits] == Action.DOCK
        for track, dock, entrance in ((x, locations.x, locations.entrance_x), (y, locations.y, locations.entrance_y)):
            expected = np.where(inside, dock[at], entrance[at])
            assert np.interp(tasks.seconds[visits], seconds, track) == pytest.approx(expected, abs=0.1)
    assert (driven_m, empty_m) == pytest.approx((plan.summary.km * 1000, plan.summary.empty_km * 1000), abs=1)
