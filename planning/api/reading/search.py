"""Finding anything in a plan's scenario by a part of its code or name."""

import heapq
from typing import NamedTuple

from planning.api.reading.reader import PlanReader
from planning.engine.scenario import Ints, Texts
from planning.services.memory import keep_last_few

KINDS = ("loader", "location", "facility", "resource", "order", "demand")


class Entry(NamedTuple):
    kind: str
    code: str
    name: str
    folded_code: str
    folded_name: str


def search(reader: PlanReader, text: str, limit: int) -> list[Entry]:
    """The best matches, whatever the letter case: whole codes, then their beginnings, then parts of codes and names."""
    wanted = text.casefold()

    def rank(entry: Entry) -> tuple[bool, ...]:
        code = entry.folded_code
        return entry.code != text, code != wanted, not code.startswith(wanted), wanted not in code

    found = (entry for entry in _entries(reader) if wanted in entry.folded_code or wanted in entry.folded_name)
    return heapq.nsmallest(limit, found, key=rank)


@keep_last_few
def _entries(reader: PlanReader) -> list[Entry]:
    scenario = reader.scenario

    def names(resources: Ints) -> Texts:
        return tuple(scenario.resources.name[resource] for resource in resources.tolist())

    named = (scenario.loaders, scenario.locations, scenario.facilities, scenario.resources)
    columns = [(table.code, table.name) for table in named]
    # Orders and demands have no names, and go by those of their resources.
    columns += [(table.code, names(table.resource)) for table in (reader.planned.orders, scenario.demands)]
    return [
        Entry(kind, code, name, code.casefold(), name.casefold())
        for kind, (codes, names) in zip(KINDS, columns, strict=True)
        for code, name in zip(codes, names, strict=True)
    ]
