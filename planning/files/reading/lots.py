"""Finding the lots that a plan's files name."""

from collections import defaultdict

import numpy as np

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Ints, Scenario
from planning.files.reading.folder import Sheet
from plant.tables.words import phrase

ROUNDING_S = 0.002


class LotFinder:
    """Arrivals without a code are numbered as they are read, so a lot's time and size count before its code."""

    def __init__(self, scenario: Scenario, codes: tuple[str | None, ...]) -> None:
        """`scenario` has all the plan's lots, and `codes` are theirs."""
        self.scenario, self.codes = scenario, codes
        self.found: dict[tuple[int, int, str | None], int] = {}
        self.taken: set[int] = set()
        self.shelves: dict[tuple[int, int], list[int]] = defaultdict(list)
        for lot, shelf in enumerate(zip(scenario.lots.location.tolist(), scenario.lots.resource.tolist(), strict=True)):
            self.shelves[shelf].append(lot)

    def find(self, sheet: Sheet, column: str, rows: Ints) -> Ints:
        """The lot of each of these rows, whose location stands in `column`; -1 for the other rows."""
        location = sheet.indexes(column, self.scenario.locations.code, "location").tolist()
        resource = sheet.indexes("resource", self.scenario.resources.code, "resource").tolist()
        lots = np.full(len(sheet), -1)
        keys = {row: (location[row], resource[row], sheet["arrival"][row]) for row in rows.tolist()}
        drawn: dict[object, float] = defaultdict(float)
        for row, key in keys.items():
            drawn[key] += sheet["quantity"][row]
        for row, key in keys.items():
            if key not in self.found:
                self.found[key] = self._first(*key, sheet["ready_s"][row], drawn[key])
                self.taken.add(self.found[key])
                if self.found[key] < 0:
                    message = phrase(
                        "The scenario has no such lot of {resource} here. Put it back.", resource=sheet["resource"][row]
                    )
                    sheet.given.refuse(column, row, message)
            lots[row] = self.found[key]
        return lots

    def _first(self, location: int, resource: int, code: str | None, ready_s: float | None, drawn: float) -> int:
        def fit(lot: int) -> tuple[bool, ...]:
            on_time = ready_s is not None and abs(self.scenario.lots.from_s[lot] - ready_s) <= ROUNDING_S
            return (
                bool(on_time),
                bool(self.scenario.lots.quantity[lot] >= drawn - TOLERANCE_QTY),
                self.codes[lot] == code,
            )

        free = (lot for lot in self.shelves[location, resource] if lot not in self.taken)
        return max((lot for lot in free if (self.codes[lot] is None) == (code is None)), key=fit, default=-1)
