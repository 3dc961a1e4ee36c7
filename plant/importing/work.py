"""One attempt at an import: read the file and make the preview, and once that is confirmed, write."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from django.conf import settings
from django.db import Error, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils import translation
from django.utils.translation import gettext as _

from plant.counts import Sent
from plant.importing import files
from plant.importing.files import PlantChanged, Reading
from plant.models import Import
from plant.services import free_code
from plant.skipped_rows import printable, storable
from plant.tables import Dataset, Mistake, Refused
from plant.tables.differences import differences
from plant.tables.options import ReadOptions

logger = logging.getLogger(__name__)
State = Import.State


class Superseded(Exception):
    """The import was discarded, or given to another worker."""


def execute_import(import_id: int) -> None:
    """Of several workers that try at once, one gets the import."""
    with transaction.atomic():
        queued = Import.objects.filter(pk=import_id, state=State.QUEUED)
        if not queued.update(state=State.READING, attempt=F("attempt") + 1, heartbeat_at=Now()):
            return
        job = Import.objects.defer("content").get(pk=import_id)
    with translation.override(job.language), _beating(job):
        try:
            if reading := _previewed(job) if job.dataset else _check(job):
                _write(job, reading)
        except Superseded:
            logger.info("Import %s was discarded or taken over", job.pk)
        except PlantChanged:
            _claimed(job).update(state=State.STALE)
        except Refused as refusal:
            found = {"mistakes": _listed(refusal.mistakes), "warnings": list(refusal.warnings)}
            _claimed(job).update(state=State.REFUSED, findings=job.findings | found)
        except OperationalError:
            logger.exception("The database failed import %s, which the sweep will send again", job.pk)
        except Exception as error:
            logger.exception("Import %s failed", job.pk)
            message = _("The import failed: %(cause)s") % {"cause": printable(repr(error))}
            _claimed(job).update(state=State.FAILED, findings={"error": message})


def _claimed(job: Import) -> QuerySet[Import]:
    return Import.objects.filter(pk=job.pk, state__in=Import.WORKING, attempt=job.attempt)


def _advance(job: Import, state: str, **fields: Any) -> None:
    if not _claimed(job).update(state=state, heartbeat_at=Now(), **fields):
        raise Superseded


def _listed(mistakes: Iterable[Mistake]) -> list[dict[str, Any]]:
    return [vars(storable(one)) for one in mistakes]


def _check(job: Import) -> Reading | None:
    """The reading, if it may be written without a look at the preview."""
    report = files.report_for(job.plant, ReadOptions(**job.options), job.aliases)
    try:
        with files.as_file(job.name, _claimed(job).values_list("content", flat=True)) as path:
            reading = files.read_for(job.plant, path, report)
    finally:
        titles = [(table, title, report.options.meaning(table, title) or "") for table, title in report.titles]
        sources = {table: printable(source) for table, source in report.sources.items()}
        job.findings = {"sources": sources, "titles": titles}
    _advance(job, State.COMPARING)
    stored, revision = files.stored_data(job.plant) if job.plant else (None, None)
    if reading.revision not in (None, revision):
        raise PlantChanged
    job.findings |= {
        "warnings": list(reading.dataset.warnings),
        "skipped": _listed(reading.skipped),
        "tables": list(reading.tables),
        "sent": reading.sent.as_json(),
        "start": reading.dataset.settings["start"].isoformat(),
        "differences": [asdict(one) for one in differences(stored, reading.dataset)],
    }
    # A new plant has nothing to lose, but titles that were not understood are worth a question.
    if job.confirmed and (job.plant or not titles):
        return reading
    preview = {"findings": job.findings, "revision": revision, "dataset": reading.dataset.to_bytes()}
    _advance(job, State.READY, confirmed=False, **preview)
    return None


def _previewed(job: Import) -> Reading:
    skipped = [Mistake(**one) for one in job.findings["skipped"]]
    return Reading(Dataset.from_bytes(job.dataset), skipped, job.findings["tables"], job.revision, sent_by(job))


def sent_by(job: Import) -> Sent:
    """Of a previewed import. One that the first release previewed names only its tables."""
    return Sent.from_json(job.findings.get("sent", job.findings))


def _write(job: Import, reading: Reading) -> None:
    _advance(job, State.WRITING)
    with transaction.atomic():
        code = job.plant.code if job.plant else job.code or free_code(PurePath(job.name).stem)
        plant = files.store(
            reading, code, replace=bool(job.plant), user=job.user, source=job.name, counted_at=job.counted_at
        )
        files.remember(plant, job.aliases)
        _advance(job, State.DONE, plant=plant, revision=plant.revision, findings=job.findings, content=b"", dataset=b"")


@contextmanager
def _beating(job: Import) -> Iterator[None]:
    closed = threading.Event()

    def beat() -> None:
        while not closed.wait(settings.LOST_AFTER_S / 6):
            try:
                _claimed(job).update(heartbeat_at=Now())
            except Error as error:
                logger.warning("Import %s missed a heartbeat: %s", job.pk, error)
            connection.close()

    thread = threading.Thread(target=beat, name=f"import-{job.pk}", daemon=True)
    if not connection.in_atomic_block:  # another connection could not see an import that is not committed
        thread.start()
    try:
        yield
    finally:
        closed.set()
        if thread.is_alive():
            thread.join()
