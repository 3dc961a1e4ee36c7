import pytest

from plant import health
from tests.pallets import forks, pallets
from tests.plants import yard

BULKY = "code,weight_kg,volume_m3,container,per_container / R,10,0.1,PAL,20 / S,1,,,"


def found(dataset):
    results = health.examine(dataset)
    return {
        result.check.code: [(one.text, one.is_error) for one in result.findings] for result in results if result.count
    }


def test_a_container_that_just_fits_raises_no_alarm():
    assert found(pallets(loaders=forks(1, kg=225, m3=2), resources=BULKY)) == {}


def test_a_plant_without_containers_is_not_shown_their_checks():
    with_them, without = ({result.check.code for result in health.examine(one)} for one in (pallets(), yard()))
    assert with_them - without == {"container_fits_no_loader", "unused_slots"}


@pytest.mark.parametrize(
    ("loaders", "text"),
    [
        (forks(0.5), "In slots, one PAL takes 1, and its loaders have at most 0.5."),
        (forks(1, kg=224), "A full PAL weighs 225 kg, and the loaders with slots for it lift 224 kg."),
        (
            forks(1, kg=200) + " / L2,0,0,1,900,900,,0.5",
            "A full PAL weighs 225 kg, and the loaders with slots for it lift 200 kg.",
        ),
        (forks(1, m3=1.5), "A full PAL takes 2 m³, more than any loader that lifts it has room for."),
    ],
)
def test_a_full_container_that_no_loader_takes_is_an_error(loaders, text):
    assert found(pallets(loaders=loaders, resources=BULKY)) == {"container_fits_no_loader": [(text, True)]}


def test_it_is_a_warning_while_a_part_filled_one_will_do():
    plant = pallets(loaders=forks(1, kg=125), demands="code,location,resource,quantity,due / D1,C,R,10,3600")
    [(_, is_error)] = found(plant)["container_fits_no_loader"]
    assert not is_error


def test_slots_without_any_packed_resource_are_a_warning():
    assert found(pallets(resources="code,weight_kg / R,10 / S,1")) == {"unused_slots": [("Slots: 1.", False)]}
