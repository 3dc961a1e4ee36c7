"""What is left of the scenario's lots while needs are netted."""

import math
from collections.abc import Container
from dataclasses import replace

import numpy as np

from planning.engine.production.start import Start
from planning.engine.rules.goods import in_pieces
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario


class Availability:
    def __init__(self, scenario: Scenario, start: Start | None = None) -> None:
        lots = replace(scenario.lots, quantity=start.free) if start else scenario.lots
        usable = in_pieces(scenario.resources.divisible[lots.resource], lots.quantity)
        usable[lots.until_s < lots.from_s] = 0
        self.left: list[float] = usable.tolist()
        self.from_s: list[float] = lots.from_s.tolist()
        self.location: list[int] = lots.location.tolist()
        self.dated: list[bool] = ((lots.from_s > 0) | (lots.until_s < np.inf)).tolist()
        self.awaited: list[bool] = (
            (np.array(self.dated) & ~start.laid_out).tolist() if start and len(lots) else self.dated
        )
        self.journal: list[tuple[int, float]] = []
        # Stock comes first, and of that what is aboard, and then the largest lots, which spare trips.
        shelved = ~np.isin(lots.location, scenario.loaders.cargo_at)
        self._order = np.lexsort((-usable, shelved, lots.from_s, self.dated, lots.resource))
        self._first = np.searchsorted(lots.resource[self._order], np.arange(len(scenario.resources) + 1)).tolist()
        self._lots: dict[int, list[int]] = {}

    def lots(self, resource: int) -> list[int]:
        if resource not in self._lots:
            self._lots[resource] = self._order[self._first[resource] : self._first[resource + 1]].tolist()
        return self._lots[resource]

    def total(self, resource: int, by_s: float = math.inf) -> float:
        return sum(self.left[lot] for lot in self.lots(resource) if self.from_s[lot] <= by_s)

    def complete_s(self, resource: int, quantity: float) -> float:
        """When the lots that are left come to `quantity`; inf if they never do."""
        at_s = 0.0
        for lot in self.lots(resource):
            if quantity > TOLERANCE_QTY and self.left[lot]:
                quantity, at_s = quantity - self.left[lot], max(at_s, self.from_s[lot])
        return at_s if quantity <= TOLERANCE_QTY else math.inf

    def there(self, resource: int, by_s: float) -> list[int]:
        return [lot for lot in self.lots(resource) if self.left[lot] > TOLERANCE_QTY and self.from_s[lot] <= by_s]

    def take(self, lots: list[int], quantity: float, handy: Container[int]) -> list[tuple[int, float]]:
        """Up to `quantity` from the lots, stock at a `handy` location first."""
        taken = []
        for lot in sorted(lots, key=lambda lot: self.awaited[lot] or self.location[lot] not in handy):
            if quantity > TOLERANCE_QTY:
                share = min(quantity, self.left[lot])
                self.journal.append((lot, self.left[lot]))
                self.left[lot] -= share
                quantity -= share
                taken.append((lot, share))
        return taken

    def undo(self, length: int) -> None:
        """Put back all that was taken since the journal had this length."""
        while len(self.journal) > length:
            lot, before = self.journal.pop()
            self.left[lot] = before
