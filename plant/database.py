"""What the ORM lacks for tables of this size: quick bulk writes, reads that see one moment, and one clock."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import connection, models, transaction
from django.utils import timezone


def database_now() -> datetime:
    """The one clock that all hosts of an installation share. Inside a query, use `Now()`."""
    if connection.vendor == "sqlite":
        return timezone.now()
    with connection.cursor() as cursor:
        cursor.execute("SELECT STATEMENT_TIMESTAMP()")
        return cursor.fetchone()[0]


def insert_rows(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows of plain values in order, several times faster than `bulk_create`. A reference is given as an id."""
    by_name = {field.name: field for field in model._meta.fields}
    fields = [by_name[name] for name in names]
    awkward = {at: field for at, field in enumerate(fields) if isinstance(field, models.DateField | models.JSONField)}

    def adapt(row: Sequence[Any]) -> Sequence[Any]:
        values = list(row)
        for at, field in awkward.items():
            values[at] = field.get_db_prep_save(values[at], connection)
        return values

    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    adapted = map(adapt, rows) if awkward else rows
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in adapted:
                    copy.write_row(row)
        else:
            cursor.cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", adapted)


def update_rows(model: type[models.Model], names: Sequence[str], rows: Mapping[int, Sequence[Any]]) -> None:
    """Give the rows with these ids new plain values, in one statement. `bulk_update` would build a CASE for each."""
    if not rows:
        return
    by_name = {field.name: field for field in model._meta.fields}
    fields: list[Any] = [*(by_name[name] for name in names), by_name["id"]]
    columns = [
        [field.get_db_prep_save(value, connection) for value in values]
        for field, values in zip(fields, [*zip(*rows.values(), strict=True), rows], strict=True)
    ]
    table, *quoted = map(connection.ops.quote_name, (model._meta.db_table, *(by_name[name].column for name in names)))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            arrays = ", ".join(f"%s::{field.cast_db_type(connection)}[]" for field in fields)
            changes = ", ".join(f"{name} = sent.{name}" for name in quoted)
            source = f"unnest({arrays}) AS sent({', '.join(quoted)}, id)"
            cursor.execute(f"UPDATE {table} SET {changes} FROM {source} WHERE {table}.id = sent.id", columns)
        else:
            changes = ", ".join(f"{name} = %s" for name in quoted)
            cursor.executemany(f"UPDATE {table} SET {changes} WHERE id = %s", list(zip(*columns, strict=True)))


def delete_rows(model: type[models.Model], ids: Sequence[int]) -> None:
    """Delete in one statement, however many the ids are, and follow no reference."""
    if not ids:
        return
    table = connection.ops.quote_name(model._meta.db_table)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"DELETE FROM {table} WHERE id = ANY(%s::bigint[])", [list(ids)])
        else:
            cursor.execute(f"DELETE FROM {table} WHERE id IN (SELECT value FROM json_each(%s))", [json.dumps(ids)])


def refresh_statistics(tables: Iterable[type[models.Model]]) -> None:
    """Tell PostgreSQL's query planner about a bulk write now, rather than at the next autovacuum."""
    if connection.vendor == "postgresql":
        names = ", ".join(connection.ops.quote_name(model._meta.db_table) for model in tables)
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {names}")


@contextmanager
def consistent_read() -> Iterator[None]:
    """A transaction whose queries all see the same moment, and which holds up no writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "sqlite":
        connection.ensure_connection()
        sqlite: Any = connection
        mode, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = mode
    else:
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield
