"""Who changed what. Record a change in the transaction that makes it, so that neither stands without the other.

A user of None is Haulplan itself, or a command.
"""

from collections.abc import Mapping
from typing import Any

from accounts.models import Change, User
from plant.models import Plant

Action = Change.Action
Values = Mapping[str, Any]


def record(plant: Plant, user: User | None, action: Change.Action, table: str = "", row: str = "", **what: Any) -> None:
    """Add a line to the plant's history. `what` is further fields of `Change`."""
    name = user.get_username() if user else ""
    Change.objects.create(
        plant=plant, plant_code=plant.code, user=user, username=name, action=action, table=table, row=row, **what
    )


def record_row(plant: Plant, user: User | None, table: str, row: str, old: Values | None, new: Values | None) -> None:
    """One row was added (no `old`), deleted (no `new`) or changed. Only the values that differ are kept."""
    action = Action.ADD if old is None else Action.DELETE if new is None else Action.CHANGE
    before, after = old or {}, new or {}
    names = [name for name in {**before, **after} if _or_none(before.get(name)) != _or_none(after.get(name))]
    if names or action != Action.CHANGE:
        kept = [{name: values[name] for name in names if name in values} for values in (before, after)]
        record(plant, user, action, table, row, old=kept[0], new=kept[1])


def record_bulk(plant: Plant, user: User | None, table: str, **counts: int) -> None:
    """Many rows of a table were written at once: `record_bulk(plant, user, "orders", created=3, updated=1)`."""
    if any(counts.values()):
        record(plant, user, Action.BULK, table, counts={name: count for name, count in counts.items() if count})


def _or_none(value: Any) -> Any:
    return None if value == "" else value
