"""What a backup holds: a zip with a manifest, and for each table a file whose lines are JSON lists of rows.

Tables are taken from the migrations that a database has applied and not from today's models, so that a newer
Haulplan can back up an older database, and restore an older backup.
"""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import AutoField, Model

FORMAT = 1
MANIFEST = "haulplan-backup.json"
TRANSIENT = {"monitoring_presence"}
Migration = tuple[str, str]


class BackupError(Exception):
    pass


def tables_after(migrations: Collection[Migration]) -> dict[str, type[Model]]:
    loader = MigrationLoader(None)
    if unknown := sorted(set(migrations) - loader.graph.nodes.keys()):
        raise BackupError(f"The data are from a newer Haulplan: this one lacks the migration {'.'.join(unknown[0])}.")
    models = loader.project_state(sorted(migrations)).apps.get_models(include_auto_created=True) if migrations else []
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def last_id(model: type[Model]) -> int | None:
    """The highest id that the table has ever given out. Ids of deleted plans must not come back."""
    if not isinstance(model._meta.pk, AutoField):
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(query, [connection.ops.quote_name(table), model._meta.pk.column])
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        given_out = cursor.fetchone()[0] or 0
    return max(given_out, model._base_manager.order_by("-pk").values_list("pk", flat=True).first() or 0)


def set_last_id(model: type[Model], value: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [connection.ops.quote_name(table), model._meta.pk.column, value])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, value])
