"""Products that contain themselves."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

SHOWN_IN_A_LOOP = 100


def find_loops(products: Sequence[Hashable], components: Sequence[Hashable]) -> Iterator[list[int]]:
    """Loops in a bill of materials: at least one, if there is any. Each is its rows, from the first listed on.

    A depth-first search with a stack of its own, since a bill may be deeper than Python recurses.
    """
    below = defaultdict(list)
    for row in reversed(range(len(products))):  # rows are taken from the end
        if products[row] is not None:
            below[products[row]].append(row)
    for top in products:
        product, depth = top, {top: 0}
        path: list[int] = []  # the rows that lead from `top` down to `product`
        while below.get(product) or path:
            if not below.get(product):
                del depth[product]
                product = products[path.pop()]
            elif components[row := below[product].pop()] in depth:
                loop = [*path[depth[components[row]] :], row]
                first = loop.index(min(loop))
                yield loop[first:] + loop[:first]
            else:
                path.append(row)
                product = components[row]
                depth[product] = len(path)


def spell_out(products: Sequence[str]) -> str:
    """The mistake of a loop in which each of these products contains the next, and the last one the first."""
    names = [*products, products[0]]
    if len(products) > SHOWN_IN_A_LOOP:
        half = SHOWN_IN_A_LOOP // 2
        names[half : -half - 1] = [f"({len(products) - SHOWN_IN_A_LOOP:,} more)"]
    return f"A product cannot contain itself: {' → '.join(names)}. Remove or correct one line of this loop."
