import pytest

from planning.files import build_scenario
from plant.sample import SHAPES, generate_shape
from tests.support import planned

OVERLOADED = [shape for shape in SHAPES if shape.startswith("overloaded")]


def work(shape, scale):
    scenario = build_scenario(generate_shape(shape, scale))
    return len(scenario.demands) or len(scenario.bom) * scenario.orders.quantity.sum(), len(scenario.loaders)


@pytest.mark.parametrize("shape", SHAPES)
def test_ten_times_the_scale_is_ten_times_the_work_for_the_same_fleet(shape):
    (little, fleet), (much, same_fleet) = work(shape, 0.025), work(shape, 0.25)
    assert (much, same_fleet) == (10 * little, fleet)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape not in OVERLOADED])
def test_all_can_be_on_time(shape):
    summary = planned(build_scenario(generate_shape(shape, 0.02)), seconds=0).summary
    assert summary.met == summary.demands > 0


def test_the_overloaded_docks_have_more_loading_to_do_than_time():
    scenario = build_scenario(generate_shape("overloaded-docks"))
    loading_s = scenario.demands.quantity @ scenario.resources.load_s[scenario.demands.resource]
    (store,) = set(scenario.lots.location)
    assert loading_s > 1.5 * scenario.locations.docks[store] * scenario.demands.due_s.max()


def test_the_overloaded_fleet_leaves_demands_late():
    summary = planned(build_scenario(generate_shape("overloaded-fleet", 0.3)), seconds=0).summary
    assert 0 < summary.met < summary.demands


def test_the_seed_decides_the_plant():
    first, again, other = (list(generate_shape("pallet-day", 0.01, seed).rows("demands")) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("arguments", "named"), [(["round"], "shape .* 'round'"), (["wide-bill", 0], "scale .* 0")])
def test_a_wrong_argument_is_named(arguments, named):
    with pytest.raises(ValueError, match=named):
        generate_shape(*arguments)


def test_ten_million_pieces_are_within_the_limit_on_loads():
    assert build_scenario(generate_shape("million-pieces", 10)).orders.quantity.tolist() == [10_000_000]
