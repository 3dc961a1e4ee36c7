import pytest

from planning.engine.terrain import terrain

LIMITS = {
    "as chosen": {},
    "table from labels": {"MAX_JUNCTION_ROWS": 0},
    "labels": {"MAX_JUNCTION_ROWS": 0, "MAX_STOP_ROWS": 0},
}


@pytest.fixture(params=LIMITS)
def representation(request, monkeypatch):
    """Runs a test once for each way to hold distances, whatever the terrain's size."""
    for name, value in LIMITS[request.param].items():
        monkeypatch.setattr(terrain, name, value)
    return request.param
