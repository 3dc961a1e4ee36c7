"""Years of history in a minute: copies of a plant's first day, each a day earlier, made by the database itself."""

import re
from contextlib import contextmanager

from django.db import connection, models

from planning.models import Entry
from planning.services.ledger.whereabouts import PREFIX, entry_of
from plant.models import rows_of
from tests.benchmarks.history.shifts import A_DAY, DAY, FIRST_ID

TABLE = Entry._meta.db_table
NAMED = ("key", "reverses", "subject", "links", "implies")  # these hold digests, which must differ from day to day
DAY_MARK = "@day@"
PRUNED_PLANS = 1_000_000


def first_day(plant):
    """Its entries' numbers, and the dated rows that its replan made of them."""
    numbers = range(FIRST_ID + 1, FIRST_ID + 1 + A_DAY)
    made = (
        row for table in ("closures", "corrections") for row in rows_of(plant, table).filter(code__startswith=PREFIX)
    )
    return numbers, [row for row in made if entry_of(row.code) in numbers]


def add_history(plant, days):
    """The older half is in the form of the first release, and no dated row has ever been dropped."""
    numbers, rows = first_day(plant)
    with connection.cursor() as cursor:
        _make_model_day(cursor, numbers)
        with _without_indexes():
            cursor.execute(_copying(days))
        if connection.vendor == "postgresql":
            cursor.execute("VACUUM ANALYZE")  # as its daemon would have
    for model in {type(row) for row in rows}:
        model.objects.bulk_create(
            (_earlier(row, back) for back in range(days, 0, -1) for row in rows if isinstance(row, model)), 1000
        )


def _make_model_day(cursor, numbers):
    columns = [f"CAST({name} AS TEXT) AS {name}" if name in NAMED else name for name in _columns()]
    within = f"id BETWEEN {numbers[0]} AND {numbers[-1]}"
    cursor.execute(f"CREATE TEMPORARY TABLE model_day AS SELECT {', '.join(columns)} FROM {TABLE} WHERE {within}")
    cursor.execute(f"SELECT {', '.join(NAMED)}, id FROM model_day")
    marked = [
        [*(text and re.sub("([0-9a-f]{26})[0-9a-f]{6}", rf"\1{DAY_MARK}", text) for text in texts), number]
        for *texts, number in cursor.fetchall()
    ]
    cursor.executemany(f"UPDATE model_day SET {', '.join(f'{name} = %s' for name in NAMED)} WHERE id = %s", marked)


def _columns():
    return [field.column for field in Entry._meta.fields]


def _copying(days):
    is_sqlite, values = connection.vendor == "sqlite", {}
    for field in Entry._meta.fields:
        name = field.column
        values[name] = name
        if name in NAMED:
            values[name] = f"replace({name}, '{DAY_MARK}', CAST(100000 + back AS TEXT))"
        if isinstance(field, models.JSONField) and not is_sqlite:
            values[name] += "::jsonb"
        elif isinstance(field, models.DateTimeField) and is_sqlite:
            values[name] = f"date(substr({name}, 1, 10), -back || ' days') || substr({name}, 11)"
        elif isinstance(field, models.DateTimeField):
            values[name] = f"{name} - back * interval '24 hours'"
    is_released = f"back > {days // 2}"
    values["id"], values["plan"] = f"id - (back + 1) * {A_DAY}", f"plan + {PRUNED_PLANS} + back"
    values["need"] = f"CASE WHEN {is_released} THEN '' ELSE need END"
    values["implies"] = f"CASE WHEN {is_released} THEN NULL ELSE {values['implies']} END"
    assert (days + 2) * A_DAY < FIRST_ID
    return f"""
        INSERT INTO {TABLE} ({", ".join(values)})
        WITH RECURSIVE days(back) AS (SELECT {days} UNION ALL SELECT back - 1 FROM days WHERE back > 1)
        SELECT {", ".join(values.values())} FROM days CROSS JOIN model_day {"" if is_sqlite else "ORDER BY 1"}"""


@contextmanager
def _without_indexes():
    with connection.schema_editor() as editor:
        for index in Entry._meta.indexes:
            editor.remove_index(Entry, index)
    yield
    with connection.schema_editor() as editor:
        for index in Entry._meta.indexes:
            editor.add_index(Entry, index)


def _earlier(row, back):
    cells = {field.attname: getattr(row, field.attname) for field in row._meta.fields if not field.primary_key}
    times = (field.attname for field in row._meta.fields if isinstance(field, models.DateTimeField))
    cells |= {name: cells[name] - back * DAY for name in times if cells[name]}
    return type(row)(**cells | {"code": f"{PREFIX}{entry_of(row.code) - (back + 1) * A_DAY}"})
