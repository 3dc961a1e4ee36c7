import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from haulplan.backups.tables import FORMAT, MANIFEST, TRANSIENT, BackupError, Migration, set_last_id, tables_after
from haulplan.backups.values import parser
from plant.database import insert_rows, refresh_statistics

FILLED_BY_MIGRATE = {"django_content_type", "auth_permission"}


def restore_backup(path: Path) -> int:
    """Fill an empty database in one transaction, then migrate it to this version. Returns the number of rows."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] > FORMAT:
                raise BackupError(f"{path} has format {manifest['format']}, which needs a newer Haulplan.")
            # SQLite can change tables inside a transaction only if its checks were turned off before.
            with connection.constraint_checks_disabled(), transaction.atomic():
                _restore(archive, manifest)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise BackupError(f"{path} is damaged, or is not a backup of Haulplan: {error}") from error
    ContentType.objects.clear_cache()
    call_command("migrate", interactive=False, verbosity=0)
    return sum(table["rows"] for table in manifest["tables"].values())


def _restore(archive: zipfile.ZipFile, manifest: Mapping[str, Any]) -> None:
    wanted = {(app, name) for app, name in manifest["migrations"]}
    models = {name: model for name, model in tables_after(wanted).items() if name not in TRANSIENT}
    applied = set(MigrationRecorder(connection).applied_migrations())
    present = tables_after(applied)
    _claim_empty(present)
    if applied != wanted:
        _rebuild(present, wanted)
    _for_each("DELETE FROM {}", models)
    for name, model in models.items():
        table = manifest["tables"][name]
        with archive.open(f"{name}.jsonl") as lines:
            insert_rows(model, table["fields"], _rows(model, table["fields"], lines))
        if (count := model._base_manager.count()) != table["rows"]:
            raise ValueError(f"{name} has {count} rows instead of {table['rows']}")
        if table["last_id"]:
            set_last_id(model, table["last_id"])
    refresh_statistics(models.values())
    connection.check_constraints()


def _claim_empty(present: Mapping[str, type[Model]]) -> None:
    kept = sorted(present.keys() - TRANSIENT)
    if connection.vendor == "postgresql":  # SQLite has only one writer anyway
        _for_each("LOCK TABLE {} IN EXCLUSIVE MODE", kept)
    if used := [name for name in kept if name not in FILLED_BY_MIGRATE and present[name]._base_manager.exists()]:
        raise BackupError(f"The database is not empty: {used[0]} has rows. Restore into a new database or data folder.")


def _rebuild(present: Iterable[str], migrations: set[Migration]) -> None:
    """Replace the empty tables with those of the version that made the backup."""
    _for_each("DROP TABLE {} CASCADE" if connection.vendor == "postgresql" else "DROP TABLE {}", present)
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    recorder.flush()
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    # A target that is applied already would be taken for one to go back to, so only the last of each line is named.
    executor.migrate(sorted(migrations - {parent.key for key in migrations for parent in graph.node_map[key].parents}))
    connection.check_constraints()  # which defers again the references that a migration has made immediate


def _for_each(statement: str, tables: Iterable[str]) -> None:
    with connection.cursor() as cursor:
        for table in tables:
            cursor.execute(statement.format(connection.ops.quote_name(table)))


def _rows(model: type[Model], names: list[str], lines: Iterable[bytes]) -> Iterator[list[Any]]:
    fields = {field.name: field for field in model._meta.fields}
    parsers = [(at, parse) for at, name in enumerate(names) if (parse := parser(fields[name]))]
    for line in lines:
        for row in json.loads(line):
            for at, parse in parsers:
                if row[at] is not None:
                    row[at] = parse(row[at])
            yield row
