"""Merging the good rows of changes that have bad ones. The stored row of one that is skipped stays as it is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from plant.tables.dataset import Dataset
from plant.tables.declarations import TABLES
from plant.tables.merging import KEYS, PARTS, ChangeMistake, Changes, LeftOut, Merged, keys_of, merge
from plant.tables.mistakes import Refused, Report
from plant.tables.skipping import MAX_ROUNDS, RECIPES, in_one, rests_on
from plant.tables.words import phrase

Place = tuple[str, str, int]  # a part, a table and a row's number
Group = tuple[Any, ...]


def merge_skipping(
    stored: Dataset, ids: Mapping[str, Sequence[int]], changes: Changes
) -> tuple[Merged, list[ChangeMistake]]:
    """Gives one mistake for each row that is skipped. Raises `Refused` for a mistake that is not of a sent row."""
    skipping = _Skipping(stored, ids, changes)
    for _ in range(MAX_ROUNDS):
        try:
            merged = merge(stored, ids, changes, skipping.left_out())
        except Refused as refusal:
            mistakes = [one for one in refusal.mistakes if isinstance(one, ChangeMistake)]
            if not skipping.skip(mistakes):
                break
        else:
            if not (mistakes := list(skipping.wholly_skipped())):
                return merged, skipping.listed()
            break
    raise Refused([*mistakes, *(one for one in skipping.listed() if one not in mistakes)])


def _group(table: str, key: tuple[Any, ...]) -> Group:
    """Rows that hold only together: a product's bill and routing, or the rows of stock that add up."""
    return ("recipe", key[KEYS[table].index("product")]) if table in RECIPES else (table, *key)


class _Skipping:
    def __init__(self, stored: Dataset, ids: Mapping[str, Sequence[int]], changes: Changes) -> None:
        self.stored, self.ids, self.changes = stored, ids, changes
        self.causes: dict[Place, ChangeMistake] = {}
        self.groups: dict[Place, Group] = {}  # of the rows of the tables that have a mistake
        self.lost: set[tuple[str, int]] = set()  # stored rows, by table and id, that would not hold if they stayed

    def listed(self) -> list[ChangeMistake]:
        return [self.causes[place] for place in sorted(self.causes)]

    def left_out(self) -> LeftOut:
        skipped = {self.groups.get(place) for place in self.causes}
        spared = {
            name: {
                position
                for position, key in enumerate(zip(*(self.stored.tables[name][one] for one in KEYS[name]), strict=True))
                if _group(name, key) in skipped and (name, self.ids[name][position]) not in self.lost
            }
            for name in (self.changes.replace if skipped else ())
        }
        return LeftOut(set(self.causes), spared)

    def skip(self, mistakes: list[ChangeMistake]) -> bool:
        """Whether there is anything new to try. A stored row may be at fault only because of a sent one."""
        found: dict[Place, ChangeMistake] = {}
        for one in mistakes:
            if one.part in PARTS and one.row:
                place = (one.part, one.table, one.row)
                found[place] = in_one(found[place], one) if place in found else one
        if not found:
            lost = {(one.table, one.id) for one in mistakes if one.id and one.table in self.changes.replace}
            self.lost |= lost
            return bool(lost)
        self.causes |= found
        self._skip_companions()
        return True

    def _skip_companions(self) -> None:
        tables = {table for _, table, _ in self.causes}
        for name in tables | (set(RECIPES) if tables & set(RECIPES) else set()):
            part = "replace" if name in self.changes.replace else "upsert"
            if (part, name, 1) not in self.groups:
                rows = LeftOut().sent(self.changes, part, name)
                for number, key in zip(rows, keys_of(TABLES[name], rows, Report()), strict=True):
                    self.groups[part, name, number] = _group(name, key)
        firsts = {self.groups[place]: place for place in sorted(self.causes, reverse=True) if place in self.groups}
        for place, group in self.groups.items():
            part, table, number = place
            if (
                group in firsts and place not in self.causes and KEYS[table] != ("code",)
            ):  # of one code, the first stays
                message = rests_on(*firsts[group][1:])
                self.causes[place] = ChangeMistake(table, number, "", "", message, part)

    def wholly_skipped(self) -> Iterator[ChangeMistake]:
        """A misnamed key would otherwise empty the table."""
        for name, rows in self.changes.replace.items():
            if rows and all(("replace", name, number) in self.causes for number in range(1, len(rows) + 1)):
                message = phrase("Every row has a mistake, so there is nothing to replace the table with.")
                yield replace(self.causes["replace", name, 1], row=None, column="", value="", message=message)
