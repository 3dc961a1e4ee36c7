from dataclasses import fields, replace

import numpy as np
import pytest

from planning.engine.plan import Tasks
from planning.engine.scenario import Locations, Lots


def test_columns_that_are_not_named_take_their_defaults():
    places = Locations.of([{"code": "W", "x": 3, "y": 4}])
    assert (places.name, places.docks.tolist(), places.entrance_x.tolist()) == (("",), [1], [3])


def test_a_column_without_a_default_is_asked_for():
    with pytest.raises(TypeError, match="Locations needs the column y"):
        Locations(code=("W",), x=np.zeros(1))


def test_a_program_that_knows_only_the_first_columns_still_builds_and_changes_a_table():
    tasks = Tasks.of([(0, 0, -1, 0.0, -1, 0.0, np.nan)])
    known = {field.name: np.repeat(getattr(tasks, field.name), 2) for field in fields(Tasks)[:7]}
    assert len(replace(tasks, **known).leg_m) == 2
    assert not tasks.has_details


def test_columns_of_two_lengths_are_refused():
    with pytest.raises(ValueError, match="quantity has 2 rows, not 1"):
        Lots(location=np.zeros(1, int), resource=np.zeros(1, int), quantity=np.ones(2))
