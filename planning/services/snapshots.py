import hashlib
import threading

from planning.engine.scenario import Scenario
from planning.files import build_scenario
from planning.models import Plan, Run, Snapshot
from planning.services.cancelling import checkpoint
from planning.services.memory import keep_last_few
from plant.models import Plant
from plant.tables import Dataset


class _Contents:
    """What a snapshot holds, read when it is first wanted. Of threads that ask at once, one reads for all."""

    def __init__(self, snapshot_id: int, digest: str) -> None:
        self._row = Snapshot.objects.filter(pk=snapshot_id, digest=digest)
        self._reading = threading.RLock()
        self._dataset: Dataset | None = None
        self._scenario: Scenario | None = None

    def know(self, dataset: Dataset, scenario: Scenario | None) -> None:
        self._dataset, self._scenario = dataset, scenario

    def dataset(self) -> Dataset:
        with self._reading:
            self._dataset = self._dataset or Dataset.from_bytes(bytes(self._row.values_list("data", flat=True).get()))
            return self._dataset

    def scenario(self) -> Scenario:
        with self._reading:
            if self._scenario is None:
                dataset = self.dataset()
                checkpoint()
                self._scenario = build_scenario(dataset)
            return self._scenario


_contents = keep_last_few(_Contents)


def keep_snapshot(plant: Plant, dataset: Dataset, scenario: Scenario | None = None) -> Snapshot:
    """With the dataset's `scenario`, both stay in memory for the replan that may follow."""
    data = dataset.to_bytes()
    digest = hashlib.sha256(data).hexdigest()
    snapshot = Snapshot.objects.defer("data").get_or_create(plant=plant, digest=digest, defaults={"data": data})[0]
    if scenario:
        _contents(snapshot.pk, digest).know(dataset, scenario)
    return snapshot


def load_scenario(owner: Plan | Run) -> Scenario:
    """The scenario in a plan's or a run's snapshot. The last few are kept in memory."""
    return _contents_of(owner).scenario()


def load_snapshot(owner: Plan | Run) -> Dataset:
    """The tables from which that scenario is built."""
    return _contents_of(owner).dataset()


def _contents_of(owner: Plan | Run) -> _Contents:
    assert owner.snapshot_id, "a run has no snapshot until it has read the plant"
    return _contents(*Snapshot.objects.values_list("pk", "digest").get(pk=owner.snapshot_id))
