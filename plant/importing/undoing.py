"""Taking back a plant's last import, without losing what was changed after it."""

from dataclasses import dataclass, replace

from django.db import transaction

from accounts import history
from accounts.models import User
from plant.counts import quantities_withdrawn
from plant.database import consistent_read
from plant.import_records import as_stored
from plant.importing.files import PlantChanged, stored_data
from plant.models import LastImport, Plant
from plant.services import lock_plant, write_over
from plant.skipped_rows import record_skipped, skipped_at
from plant.tables import TABLES, Dataset, Mistake, Refused, dataset_from_rows
from plant.tables.cells import as_text
from plant.tables.differences import Difference, differences
from plant.tables.reverting import revert


@dataclass(frozen=True)
class Undoing:
    """What undoing would do to the plant as it is at `revision`."""

    last: LastImport
    revision: int
    dataset: Dataset
    differences: list[Difference]
    kept: list[tuple[str, str]]  # see `Reverted`
    obstacles: list[Mistake]  # later rows that would no longer hold

    @property
    def is_possible(self) -> bool:
        return bool(self.differences or self.last.replaced_counts) and not self.obstacles


def preview_undo(plant: Plant) -> Undoing | None:
    """None if there is no import to undo."""
    with consistent_read():
        if not (last := LastImport.objects.filter(plant=plant).first()):
            return None
        now, revision = stored_data(plant)
    reverted = revert(Dataset.from_bytes(last.before), Dataset.from_bytes(last.after), now, last.tables)
    obstacles = [] if revision == last.revision else _mistakes_of(reverted.dataset)
    return Undoing(last, revision, reverted.dataset, list(differences(now, reverted.dataset)), reverted.kept, obstacles)


@transaction.atomic
def undo_import(plant: Plant, revision: int, user: User | None = None) -> None:
    """Do what the preview of this revision showed. Raises `Refused`, which is `PlantChanged` if that is out of date."""
    lock_plant(plant.pk)
    undoing = preview_undo(plant)
    if undoing is None or undoing.revision != revision:
        raise PlantChanged
    if undoing.obstacles:
        raise Refused(undoing.obstacles)
    last = undoing.last
    write_over(plant, undoing.dataset)
    if last.replaced_counts:
        quantities_withdrawn.send(Plant, plant=plant, replaced=last.replaced_counts, revision=last.revision)
    lacking = (one for one in skipped_at(plant.pk, last.revision - 1) if one.table in last.tables)
    record_skipped(plant, last.tables, lacking)
    history.record(plant, user, history.Action.UNDO, source=last.source, differences=as_stored(undoing.differences))
    last.delete()


def _mistakes_of(dataset: Dataset) -> list[Mistake]:
    """Each names its row by its key, since there is no file in which to count rows."""

    def named(mistake: Mistake) -> Mistake:
        if mistake.row is None:
            return mistake
        columns = dataset.columns(mistake.table)
        key = (as_text(columns[name][mistake.row - 1]) for name in TABLES[mistake.table].row_key)
        return replace(mistake, table=f"{mistake.table} {', '.join(filter(None, key))}", row=None)

    try:
        dataset_from_rows({name: dataset.rows(name) for name in TABLES})
    except Refused as refusal:
        return list(map(named, refusal.mistakes))
    return []
