import json
import os
import tempfile
import zipfile
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import BinaryField, Model
from django.utils import timezone

from haulplan.backups.tables import FORMAT, MANIFEST, TRANSIENT, BackupError, last_id, tables_after
from haulplan.backups.values import as_text, selector
from plant.database import consistent_read

ROWS_A_LINE = 2000


def write_backup(path: Path) -> int:
    """Write the database as it is at one moment, holding up no one. Returns the number of rows."""
    if path.exists():
        raise BackupError(f"{path} exists already. Choose another name, or delete it.")
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".part")  # for its owner alone
    try:
        with os.fdopen(handle, "wb") as file:
            rows = _write_archive(file)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return rows


def _write_archive(file: IO[bytes]) -> int:
    with consistent_read(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        if not migrations:
            raise BackupError("This database holds no Haulplan. Check DATABASE_URL and HAULPLAN_DATA.")
        models = {name: model for name, model in tables_after(migrations).items() if name not in TRANSIENT}
        tables = {name: _write_table(archive, model) for name, model in models.items()}
        about = {"format": FORMAT, "haulplan": version("haulplan"), "made_at": timezone.now().isoformat()}
        archive.writestr(MANIFEST, json.dumps(about | {"migrations": migrations, "tables": tables}, indent=1))
    return sum(table["rows"] for table in tables.values())


def _write_table(archive: zipfile.ZipFile, model: type[Model]) -> dict[str, Any]:
    fields = [field for field in model._meta.fields if field.model is model and not field.generated]
    size = 1 if any(isinstance(field, BinaryField) for field in fields) else ROWS_A_LINE  # such a row has megabytes
    rows = model._base_manager.order_by("pk").values_list(*map(selector, fields)).iterator(chunk_size=size)
    count = 0
    with archive.open(f"{model._meta.db_table}.jsonl", "w", force_zip64=True) as member:
        while batch := list(islice(rows, size)):
            member.write(json.dumps(batch, default=as_text, separators=(",", ":")).encode() + b"\n")
            count += len(batch)
    return {"fields": [field.name for field in fields], "rows": count, "last_id": last_id(model)}
