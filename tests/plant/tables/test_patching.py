import pytest

from plant.sample import generate_plant
from plant.tables import Dataset, Refused, patching
from plant.tables.merging import Changes

PLANT = generate_plant("small", 1)
DEMAND = next(PLANT.rows("demands"))
LOADER = PLANT.columns("loaders")["code"][-1]
NOW = PLANT.settings["start"].isoformat()
NEED = {"location": DEMAND["location"], "resource": DEMAND["resource"], "quantity": "2"}


def unordered(dataset):
    return {name: sorted(map(repr, dataset.rows(name))) for name in dataset.tables}


def in_full(changes):
    return patching._merged(PLANT, changes)


@pytest.mark.parametrize(
    "upsert",
    [
        {"demands": [{"code": "NEW", **NEED, "due": NOW}, {"code": DEMAND["code"], "pinned_loader": LOADER}]},
        {"closures": [{"code": "C", "loader": LOADER, "from": NOW}], "arrivals": [{"code": "N", **NEED, "time": NOW}]},
        {"cancellations": [{"code": "X", "demand": DEMAND["code"], "time": NOW}]},
        {"corrections": [{"code": "K", **NEED, "quantity": -1, "time": NOW}]},
    ],
)
def test_a_few_rows_give_what_a_full_check_gives_without_one(upsert, monkeypatch):
    before, wanted, checked = unordered(PLANT), in_full(Changes(upsert=upsert)), []
    merge = patching.merge
    monkeypatch.setattr(patching, "merge", lambda stored, *rest: checked.append(stored) or merge(stored, *rest))
    snapshot, changed = PLANT.to_bytes(), patching.patched(PLANT, Changes(upsert=upsert))
    assert unordered(Dataset.from_bytes(changed.to_bytes())) == unordered(wanted)
    assert PLANT.to_bytes() == snapshot
    assert max(stored.count("resources") for stored in checked) <= 1
    assert unordered(PLANT) == before


@pytest.mark.parametrize("cells", [{"resource": "nothing"}, {"quantity": 0}, {"due": "soon"}, {"colour": "red"}])
def test_a_bad_row_is_refused_as_a_full_check_refuses_it(cells):
    changes = Changes(upsert={"demands": [{"code": "NEW", **NEED, "due": NOW, **cells}]})
    with pytest.raises(Refused) as quick:
        patching.patched(PLANT, changes)
    with pytest.raises(Refused) as full:
        in_full(changes)
    assert quick.value.mistakes == full.value.mistakes
