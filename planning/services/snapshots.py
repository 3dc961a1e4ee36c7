import hashlib

from planning.engine.scenario import Scenario
from planning.files import build_scenario
from planning.models import Plan, Run, Snapshot
from planning.services.memory import keep_last_few
from plant.models import Plant
from plant.tables import Dataset


def keep_snapshot(plant: Plant, dataset: Dataset) -> Snapshot:
    data = dataset.to_bytes()
    digest = hashlib.sha256(data).hexdigest()
    return Snapshot.objects.defer("data").get_or_create(plant=plant, digest=digest, defaults={"data": data})[0]


def load_scenario(owner: Plan | Run) -> Scenario:
    """The scenario in a plan's or a run's snapshot. The last few are kept in memory."""
    assert owner.snapshot_id, "a run has no snapshot until it has read the plant"
    return _scenario(*Snapshot.objects.values_list("pk", "digest").get(pk=owner.snapshot_id))


@keep_last_few
def _scenario(snapshot_id: int, digest: str) -> Scenario:
    data = Snapshot.objects.values_list("data", flat=True).get(pk=snapshot_id, digest=digest)
    return build_scenario(Dataset.from_bytes(bytes(data)))
