import pytest

from planning.files import build_scenario
from plant.sample import TERRAINS, generate_plant
from tests.support import planned


@pytest.mark.parametrize("terrain", TERRAINS)
@pytest.mark.parametrize(("size", "seed", "demands"), [("tiny", 1, 6), ("tiny", 2, 6), ("small", 1, 100)])
def test_every_demand_can_be_met(size, seed, demands, terrain):
    scenario = build_scenario(generate_plant(size, seed, terrain=terrain))
    assert not scenario.settings.late_deliveries
    assert planned(scenario).summary.met == demands


def test_the_seed_decides_the_plant():
    first, again, other = (list(generate_plant("tiny", seed).rows("demands")) for seed in (1, 1, 2))
    assert first == again != other


def test_the_terrain_decides_the_tables():
    scenarios = {terrain: build_scenario(generate_plant("small", terrain=terrain)) for terrain in TERRAINS}
    assert [terrain for terrain, scenario in scenarios.items() if len(scenario.roads)] == ["roads", "mesh"]
    assert [terrain for terrain, scenario in scenarios.items() if len(scenario.obstacles)] == ["cells"]
    assert len(scenarios["mesh"].roads) == 1200


def test_without_queues_only_the_docks_differ():
    queued, free = (build_scenario(generate_plant("small", queues=queues)) for queues in (True, False))
    assert queued.locations.docks.min() == 1
    assert free.locations.docks.min() == len(free.loaders)
    assert queued.demands.due_s.tolist() == free.demands.due_s.tolist()


@pytest.mark.parametrize("arguments", [{"size": "huge"}, {"size": "tiny", "terrain": "huge"}])
def test_an_unknown_choice_is_named(arguments):
    with pytest.raises(ValueError, match=r"must be one of .*, not 'huge'"):
        generate_plant(**arguments)
