"""Asking for imports, and taking up those that a worker or the broker has lost. The database owns their state."""

import logging
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now
from django.utils import translation
from django.utils.translation import gettext as _
from kombu.exceptions import KombuError

from accounts.models import User
from plant.importing.files import Meanings
from plant.importing.work import execute_import
from plant.models import Import, Plant
from plant.skipped_rows import printable
from plant.tables.schema import fold

logger = logging.getLogger(__name__)
MAX_LOSSES = 3
KEPT_FOR = timedelta(days=7)
State = Import.State


def start_import(
    plant: Plant | None, file: File, options: dict[str, Any], user: User, *, code: str = "", confirmed: bool = False
) -> Import:
    """Check a file for a plant, or for a new one. Unless it is `confirmed`, nothing is written yet."""
    asked = {"plant": plant, "code": code, "user": user, "options": options, "confirmed": confirmed}
    return _begin(Import.objects.create(**asked, **_kept(file), **_queued()))


def check_again(job: Import, options: dict[str, Any], meanings: Meanings, file: File | None = None) -> Import:
    """With other options and aliases, perhaps with a corrected file, and against the plant as it is now."""
    aliases = {(table, fold(title)): [table, title, meaning] for table, title, meaning in (*job.aliases, *meanings)}
    asked = {"options": options, "aliases": list(aliases.values()), **(_kept(file) if file else {})}
    idle = Import.objects.filter(pk=job.pk).exclude(state__in=(*Import.ACTIVE, State.DONE))
    idle.update(**asked, **_queued(), confirmed=False, counted_at=None, dataset=b"", findings={})
    return _begin(job)


def confirm_import(job: Import, attempt: int, user: User, counted_at: datetime | None = None) -> Import:
    """Write what the preview of this attempt showed. If there is a later preview, nothing happens."""
    previewed = Import.objects.filter(pk=job.pk, state=State.READY, attempt=attempt)
    return _begin(job) if previewed.update(**_queued(), confirmed=True, user=user, counted_at=counted_at) else job


def sweep_imports() -> None:
    """Send again every import that has given no sign of life for a while, and forget the old ones."""
    now = Now()
    if (old := Import.objects.filter(heartbeat_at__lt=now - KEPT_FOR)).exists():  # or SQLite would wait for its lock
        old.only("pk").delete()
    silent = Import.objects.filter(heartbeat_at__lt=now - timedelta(seconds=settings.LOST_AFTER_S))
    for job in silent.filter(state__in=Import.ACTIVE).only("state", "attempt", "losses", "language"):
        still_silent = silent.filter(pk=job.pk, state=job.state, attempt=job.attempt)
        lost = int(job.state != State.QUEUED)
        if job.losses + lost >= MAX_LOSSES:
            with translation.override(job.language):
                error = _("The import lost its worker several times. See whether the worker runs out of memory.")
            still_silent.update(state=State.FAILED, findings={"error": error})
        elif still_silent.update(state=State.QUEUED, heartbeat_at=now, losses=F("losses") + lost):
            _send(job.pk)


def _kept(file: File) -> dict[str, Any]:
    content = b"".join(file.chunks())
    return {"name": printable(file.name or "")[-200:], "size": len(content), "content": content}


def _queued() -> dict[str, Any]:
    return {"state": State.QUEUED, "losses": 0, "heartbeat_at": Now(), "language": translation.get_language()}


def _begin(job: Import) -> Import:
    """A small file is done at once, and so needs no worker."""
    jobs = Import.objects.defer("content", "dataset")
    if jobs.filter(pk=job.pk, size__gt=settings.IMPORT_AT_ONCE_BYTES).exists():
        transaction.on_commit(lambda: _send(job.pk))
    else:
        execute_import(job.pk)
    return jobs.filter(pk=job.pk).first() or job


def _send(import_id: int) -> None:
    """If the broker is down, the import waits for the sweep."""
    try:
        current_app.send_task("plant.import", args=[import_id], ignore_result=True, retry=False)
    except (KombuError, OSError) as error:
        logger.error("Import %s could not be sent to the broker: %s", import_id, error)
