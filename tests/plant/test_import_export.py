from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from plant import replacing
from plant.database import consistent_read
from plant.models import MODELS, Plant, Stock
from plant.sample import generate_plant
from plant.services import delete_plant, export_scenario, import_scenario, load_dataset
from plant.tables import Refused, read_dataset, write_dataset
from tests.plants import every_column, plan_now, yard

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("name", ["folder", "plant.zip", "plant.xlsx"])
def test_files_come_back_as_they_went_in(tmp_path, name):
    write_dataset(every_column(), tmp_path / "North works")
    call_command("import_scenario", tmp_path / "North works")
    call_command("export_scenario", tmp_path / name, plant="north-works")
    assert read_dataset(tmp_path / name) == every_column()


def test_what_is_planned_is_what_was_imported():
    for code, dataset in {"awkward": every_column(), "generated": generate_plant("small")}.items():
        assert load_dataset(import_scenario(dataset, code)) == dataset


def test_importing_again_replaces_one_plant_and_keeps_its_plans(yard_plant):
    other = import_scenario(yard(), "other")
    plan = plan_now(yard_plant)
    assert import_scenario(every_column(), "yard").pk == yard_plant.pk
    assert export_scenario(yard_plant) == every_column()
    assert export_scenario(other) == yard()
    assert yard_plant.plans.get(is_published=True) == plan


def test_a_failure_while_writing_leaves_the_old_data(yard_plant, monkeypatch):
    def insert_until_stock(model, names, rows, insert=replacing.insert_rows):
        if model is Stock:
            raise OSError("the disk is full")
        insert(model, names, rows)

    monkeypatch.setattr(replacing, "insert_rows", insert_until_stock)
    for code in ("yard", "new"):
        with pytest.raises(OSError, match="full"):
            import_scenario(every_column(), code)
    assert export_scenario(Plant.objects.get()) == yard()


def test_the_command_lists_every_mistake_and_changes_nothing(yard_plant, tmp_path, capsys):
    write_dataset(yard(), tmp_path)
    (tmp_path / "stock.csv").write_text("location,resource,quantity\n" + "W,BOX,many\n" * 30 + "NOWHERE,BOX,1\n")
    with pytest.raises(CommandError, match="31 mistakes") as refusal:
        call_command("import_scenario", tmp_path, plant="yard")
    lines = capsys.readouterr().err.splitlines()
    assert refusal.value.returncode == 2
    assert len(lines) == 31
    assert lines[-1].startswith("stock, row 32, column location, value 'NOWHERE'")
    assert export_scenario(yard_plant) == yard()


def test_a_plant_is_replaced_only_when_it_is_named(yard_plant, tmp_path):
    write_dataset(every_column(), tmp_path / "yard.zip")
    with pytest.raises(CommandError, match="--plant yard"):
        call_command("import_scenario", tmp_path / "yard.zip")
    with pytest.raises(Refused, match="already"):
        import_scenario(every_column(), "yard", replace=False)
    assert export_scenario(yard_plant) == yard()


@pytest.mark.parametrize("code", ["", "a b", "цех", "a/b", "a\n", "x" * 51])
def test_a_code_must_fit_in_an_address(code):
    with pytest.raises(Refused, match="Latin letters"):
        import_scenario(yard(), code)


def test_export_names_the_plants_when_it_cannot_choose(yard_plant, tmp_path):
    import_scenario(yard(), "other")
    for choice in ({}, {"plant": "typo"}):
        with pytest.raises(CommandError, match="other, yard"):
            call_command("export_scenario", tmp_path / "out", **choice)
    assert not (tmp_path / "out").exists()


def test_deleting_a_plant_takes_all_that_is_its_own(yard_plant):
    other = import_scenario(every_column(), "other")
    plan_now(yard_plant)
    delete_plant(yard_plant)
    connection.check_constraints()
    assert export_scenario(Plant.objects.get()) == every_column()
    assert not any(model.objects.exclude(plant=other).exists() for model in MODELS.values())


@pytest.mark.django_db(transaction=True)
def test_a_read_sees_one_moment_and_holds_up_no_import(yard_plant):
    def replace():
        import_scenario(every_column(), "yard")
        connection.close()

    with consistent_read(), ThreadPoolExecutor() as pool:
        assert Plant.objects.exists()
        pool.submit(replace).result()
        assert export_scenario(yard_plant) == yard()
    assert export_scenario(yard_plant) == every_column()
