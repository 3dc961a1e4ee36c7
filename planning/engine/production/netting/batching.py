"""Turning the needs for a product into batches, and batches into needs for components."""

import math
from collections.abc import Iterator

from planning.engine.production.netting.needs import Batch, Goal, Need
from planning.engine.production.netting.product_structure import ProductStructure
from planning.engine.rules.tolerances import TOLERANCE_QTY

Shares = list[tuple[Need, float]]
SHORTEST_RUN_S = 1.0  # a batch is not cut into shorter ones


def merged(shares: Shares, window_s: float) -> list[Shares]:
    """One goal's needs are made together, and so are those of goals that need them within `window_s` of each other.

    What an own demand asks for itself stays apart, because any demand may take it.
    """
    by_goal: dict[int, Shares] = {}
    for share in sorted(shares, key=lambda share: share[0].by_s):
        by_goal.setdefault(share[0].goal.number, []).append(share)
    groups: list[Shares] = []
    latest: dict[tuple[float, bool], Shares] = {}
    for own in by_goal.values():
        need = own[0][0]
        kind = need.goal.release_s, need.batch is None and not need.goal.is_order
        if kind in latest and need.by_s - latest[kind][0][0].by_s < window_s:
            latest[kind] += own
        else:
            latest[kind] = own
            groups.append(own)
    return groups


def split(structure: ProductStructure, product: int, shares: Shares, most: int) -> list[Shares]:
    """Up to `most` even batches, each of which runs for longer than it is set up."""
    if most == 1 or not structure.splits_evenly(product):
        return [shares]
    total, steps = sum(quantity for _, quantity in shares), structure.steps[product]
    setup_s = sum(step.machines.least_s(0) for step in steps)
    run_s = sum(step.machines.least_s(total) for step in steps) - setup_s
    count = int(min(most, run_s / max(setup_s, SHORTEST_RUN_S), math.inf if structure.divisible[product] else total))
    parts: list[Shares] = []
    room = 0.0
    for need, quantity in shares:
        while quantity > 0:
            if room <= 0:
                last = len(parts) + 1 >= count
                room = math.inf if last else structure.rounded(product, total / (count - len(parts)))
                parts.append([])
            share = quantity if quantity <= room + 100 * TOLERANCE_QTY else room
            parts[-1].append((need, share))
            quantity, total, room = (
                quantity - share,
                total - share,
                (room - share) * (room - share > 100 * TOLERANCE_QTY),
            )
    return parts


def components(structure: ProductStructure, batch: Batch, shares: Shares) -> Iterator[Need]:
    """A need for each component, step and goal. Whole pieces are rounded up once for the batch."""
    by_goal: dict[Goal, tuple[Need, float]] = {}
    for need, quantity in shares:
        first, before = by_goal.get(need.goal, (need, 0.0))
        by_goal[need.goal] = first, before + quantity
    by_s, steps = min(need.by_s for need, _ in shares), batch.steps(structure)
    for number in reversed(range(len(steps))):
        by_s -= steps[number].machines.least_s(batch.quantity)
        for component, each in steps[number].components.items():
            served = covered = 0.0
            for parent, quantity in by_goal.values():
                served += quantity
                share = structure.rounded(component, each * served) - covered
                if share > 2 * TOLERANCE_QTY:
                    covered += share
                    yield Need(parent.goal, component, share, by_s, batch, number, parent)
