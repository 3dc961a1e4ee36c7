from dataclasses import replace
from math import nan

from planning.api.reading.pegging import Pegging
from planning.api.reading.production_reader import NO_PRODUCTION
from planning.engine.plan import Operations, Supply, SupplyMethod


def test_a_batch_that_feeds_twice_is_unfolded_once_at_any_depth():
    """Each level takes the next one twice, so unfolding every share would double the tree with each."""
    levels = 2000
    operations = Operations.of((level, 0, 0, 0, 1, 0, 0, 0, -1, level) for level in range(levels))
    shares = [0, *(level for level in range(1, levels) for _ in range(2))]
    supply = Supply.of((0, -1, 0, 1, SupplyMethod.MAKE, 0, 0, nan, level, level, level - 1, -1) for level in shares)
    tree = Pegging(replace(NO_PRODUCTION, operations=operations, supply=supply), ("O",)).tree(0)
    assert sorted(branch.row for branch in tree) == list(range(len(shares)))
    assert [branch.depth for branch in tree if branch.same_as < 0] == list(range(levels))
    assert all(branch.same_as == branch.row - 1 for branch in tree[levels:])
