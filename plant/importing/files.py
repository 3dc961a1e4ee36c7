"""Reading files with what a plant remembers, and storing what was read."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from plant.counts import COUNTED, EVERYTHING, Sent, keys_in
from plant.database import consistent_read
from plant.models import Alias, Plant
from plant.services import export_scenario, import_scenario, lock_plant
from plant.skipped_rows import record_skipped
from plant.tables import TABLES, Dataset, Mistake, Refused
from plant.tables.decoding import clean
from plant.tables.mistakes import Report
from plant.tables.options import ALL, ReadOptions
from plant.tables.overlaying import read_over
from plant.tables.reading import read_reporting
from plant.tables.schema import fold

Meanings = Iterable[Sequence[str]]  # each a table, a title and what it means; an empty meaning forgets the title


class PlantChanged(Refused):
    def __init__(self) -> None:
        message = _("The plant's data was changed while the file was checked. Import the file again.")
        super().__init__([Mistake("plant", None, "", "", message)])


@dataclass(frozen=True)
class Reading:
    dataset: Dataset
    skipped: Sequence[Mistake]
    tables: Collection[str]  # those that the files replace
    revision: int | None  # of the plant, if the dataset or its preview rests on the stored rows
    sent: Sent = EVERYTHING


@contextmanager
def as_file(name: str, chunks: Iterable[bytes]) -> Iterator[Path]:
    # Mistakes name the file, so its name is kept as far as any file system takes it.
    name = re.sub(r"[^\w. ()-]", "_", clean(name))[-60:].strip(". ") or "upload"
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        with path.open("wb") as file:
            file.writelines(chunks)
        yield path


def report_for(plant: Plant | None, options: ReadOptions, meanings: Meanings = ()) -> Report:
    """A report to read with, which knows the plant's aliases and, over them, these."""
    remembered = plant.aliases.values_list("table", "title", "meaning") if plant else ()
    aliases = {(table, fold(title)): meaning for table, title, meaning in (*remembered, *meanings)}
    return Report(options=replace(options, aliases={key: meaning for key, meaning in aliases.items() if meaning}))


def stored_data(plant: Plant) -> tuple[Dataset, int]:
    with consistent_read():
        return export_scenario(plant), Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)


def read_for(plant: Plant | None, path: Path, report: Report) -> Reading:
    """Raises `Refused`."""
    if plant is None:
        report.options = replace(report.options, keep="")
    options = report.options
    if plant is None or (options.tables == ALL and not options.keep):
        return Reading(read_reporting(path, report), report.skipped, list(TABLES), None)
    stored, revision = stored_data(plant)
    dataset = read_over(path, report, stored)
    tables = list(TABLES if options.tables == ALL else report.sources)
    return Reading(dataset, report.skipped, tables, revision, _sent(dataset, tables, report))


def _sent(dataset: Dataset, tables: Collection[str], report: Report) -> Sent:
    """Stored rows and settings that only stay are not counted anew."""
    rows = {}
    for name in report.kept.keys() & COUNTED:
        keys = zip(*(dataset.columns(name)[column] for column in TABLES[name].row_key), strict=True)
        rows[name] = keys_in(dataset, name, (at for at, key in enumerate(keys) if key not in report.kept[name]))
    whole = [name for name in tables if name not in rows and (name != "settings" or name in report.sources)]
    return Sent(tables=whole, rows=rows)


@transaction.atomic
def store(
    reading: Reading,
    code: str,
    *,
    replace: bool = True,
    user: User | None = None,
    source: str = "",
    counted_at: datetime | None = None,
) -> Plant:
    """Raises `Refused`, which is `PlantChanged` if the plant is no longer as the reading found it."""
    if reading.revision is not None:
        plants = Plant.objects.filter(code=code)
        lock_plant(plants.get().pk)
        if not plants.filter(revision=reading.revision).exists():
            raise PlantChanged
    sent = Sent(tables=reading.sent.tables, rows=reading.sent.rows, counted_at=counted_at)
    plant = import_scenario(reading.dataset, code, replace=replace, user=user, source=source, sent=sent)
    record_skipped(plant, reading.tables, reading.skipped)
    return plant


def remember(plant: Plant, meanings: Meanings) -> None:
    known = {(alias.table, fold(alias.title)): alias for alias in plant.aliases.all()}
    for table, title, meaning in meanings:
        alias = known.get((table, fold(title))) or Alias(plant=plant, table=table, title=title)
        if meaning:
            alias.meaning = meaning
            alias.save()
        elif alias.pk:
            alias.delete()
