"""The time of count: when each stored quantity was true. A count has in it all that is dated before it."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from planning.models import Count, Opening
from planning.services.ledger.books import Move, Need, Shelf
from plant.models import Plant

Row = Mapping[str, Any]
Stamp = tuple[datetime, int]  # a time, and the last entry that came before it among those of the same time
NEVER_COUNTED: Stamp = (datetime.min.replace(tzinfo=UTC), 0)
OPEN_NEEDS = "needs"  # the last count at which demands and orders may have been sent as open quantities
MARKED_BY = {"demands": ("quantity", "due"), "orders": ("quantity", "due"), "arrivals": ("quantity", "time")}


def mark_of(table: str, row: Row) -> str:
    """What tells a row from a new one with the same code, and from itself with a new open quantity."""
    quantity, time = (row[name] for name in MARKED_BY[table])
    return f"{quantity:.9g} {time.timestamp():.0f}"


def keep_opening(plant: Plant) -> None:
    """Call this before the start is moved with no count."""
    Opening.objects.get_or_create(plant=plant, defaults={"time": plant.start})


class Counts:
    def __init__(self, plant: Plant) -> None:
        self.opening = Opening.objects.filter(plant=plant).first() or Opening(plant=plant, time=plant.start)
        self._counts = {(one.table, one.code, one.resource): one for one in Count.objects.filter(plant=plant)}

    @property
    def stock_counted_at(self) -> datetime | None:
        """The latest count of any shelf."""
        return max((one.time for one in self._counts.values() if one.table == "stock"), default=None)

    def of(self, table: str, code: str, resource: str = "") -> Count | None:
        """A count of a whole table takes the place of all earlier ones, so a row's own is the newer."""
        return self._counts.get((table, code, resource)) or self._counts.get((table, "", ""))

    def has_after(self, table: str, revision: int) -> bool:
        return any(one.table == table and one.revision > revision for one in self._counts.values())

    def has_needs_after(self, time: datetime) -> bool:
        count = self.of(OPEN_NEEDS, "")
        return bool(count and time < count.time)

    def supersede(self, row: Row) -> bool:
        """Whether an arrival or a correction is in the count of its shelf."""
        count = self.of("stock", row["location"], row["resource"])
        return bool(count and row["time"] < count.time)

    def moves_since(self, shelf: Shelf, moves: list[Move]) -> list[Move]:
        return self._since(self.of("stock", *shelf), moves)

    def credits_since(self, need: Need, credits: list[Move], row: Row) -> list[Move]:
        """A delivery from before `OPEN_NEEDS` counts only for a row that is still as it was then."""
        mark = mark_of(need[0], row)
        since = self._since(self.of(*need), credits)
        return [one for one in since if one.mark == mark or not self.has_needs_after(one.time)]

    def side_of(self, need: Need, credit: Move) -> tuple[bool, bool]:
        """Deliveries that agree in this and in their mark count alike."""
        return bool(self._since(self.of(*need), [credit])), self.has_needs_after(credit.time)

    def _since(self, count: Count | None, moves: list[Move]) -> list[Move]:
        stamp = (count.time, count.last_entry) if count else NEVER_COUNTED
        return [move for move in moves if (move.time, move.entry) > stamp]
