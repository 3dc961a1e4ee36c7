"""Which orders a demand, a batch or a lot serves, and the way down from an order."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from planning.engine.plan import Production
from planning.engine.scenario import Ints, Texts


class Groups:
    """The rows that have a key, in their own order."""

    def __init__(self, keys: Ints) -> None:
        self._rows = np.argsort(keys, kind="stable")
        self._keys = keys[self._rows]

    def __getitem__(self, key: int) -> Ints:
        first, end = self._keys.searchsorted([key, key + 1]) if key >= 0 else (0, 0)
        return self._rows[first:end]


class Pegs:
    """Pairs of a thing's index and an order that it serves. A pair with -1 is none."""

    def __init__(self, things: Ints, orders: Ints, codes: Texts) -> None:
        given, width = (things >= 0) & (orders >= 0), max(len(codes), 1)
        self.things, self.orders = np.divmod(np.unique(things[given] * width + orders[given]), width)
        self._by_thing, self._codes = Groups(self.things), codes

    def orders_of(self, thing: int) -> list[str]:
        return [self._codes[order] for order in self.orders[self._by_thing[thing]].tolist()]

    def things_of(self, code: str) -> Ints:
        return self.things[self.orders == (self._codes.index(code) if code in self._codes else -1)]


class Branch(NamedTuple):
    row: int  # of the supply, as are the next two
    parent: int  # -1: it is what the order asks for
    same_as: int  # an earlier branch with the same batch, which has that batch's operations and inputs; else -1
    depth: int


class Pegging:
    def __init__(self, production: Production, orders: Texts) -> None:
        self._supply = supply = production.supply
        operations = production.operations
        self.steps_of_batch, self._rows_of_order = Groups(operations.batch), Groups(supply.order)
        self.batches = Pegs(supply.batch, supply.order, orders)
        self.lots = Pegs(supply.lot, supply.order, orders)

        # A haul between two steps serves all that its batch serves.
        first = self.batches.things.searchsorted(operations.batch)
        counts = self.batches.things.searchsorted(operations.batch, "right") - first
        pairs = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        demands = np.concatenate([supply.demand, np.repeat(operations.demand, counts)])
        self.demands = Pegs(demands, np.concatenate([supply.order, self.batches.orders[pairs]]), orders)

    def tree(self, order: int) -> list[Branch]:
        """An order's supply, depth first. A batch that feeds several operations is unfolded only once."""
        rows, inputs = self._rows_of_order[order], defaultdict(list)
        for row, operation in zip(rows.tolist(), self._supply.feeds[rows].tolist(), strict=True):
            inputs[operation].append(row)
        branches, unfolded_at = [], dict[int, int]()
        waiting = [(row, -1, 0) for row in reversed(inputs[-1])]
        while waiting:
            row, parent, depth = waiting.pop()
            batch = int(self._supply.batch[row])
            branches.append(Branch(row, parent, unfolded_at.get(batch, -1), depth))
            if batch >= 0 and batch not in unfolded_at:
                unfolded_at[batch] = row
                below = [child for operation in self.steps_of_batch[batch].tolist() for child in inputs[operation]]
                waiting += [(child, row, depth + 1) for child in reversed(below)]
        return branches
