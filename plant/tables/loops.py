"""Products that contain themselves, and how deep the others are."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from plant.tables.limits import MAX_BOM_DEPTH
from plant.tables.words import phrase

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


def depths(products: Sequence[Hashable], components: Sequence[Hashable]) -> dict[Hashable, int]:
    """The levels below each resource of a bill of materials. One that is in or above a loop is left out."""
    above, open_lines = defaultdict(list), Counter(products)
    for product, component in zip(products, components, strict=True):
        above[component].append(product)
    depth = {component: 0 for component in above if component not in open_lines}
    settled = list(depth)
    for component in settled:  # level by level, so a product's last component is its deepest
        for product in above[component]:
            open_lines[product] -= 1
            if not open_lines[product]:
                depth[product] = depth[component] + 1
                settled.append(product)
    return depth


def too_deep(depth: int) -> str:
    return phrase(
        "The bill of materials is {depth:,} levels deep, and at most {most:,} are planned. Flatten it.",
        depth=depth,
        most=MAX_BOM_DEPTH,
    )


def spell_out(products: Sequence[str]) -> str:
    """The mistake of a loop in which each of these products contains the next, and the last one the first."""
    names = [*products, products[0]]
    if len(products) > SHOWN_IN_A_LOOP:
        half = SHOWN_IN_A_LOOP // 2
        names[half : -half - 1] = [phrase("({count:,} more)", count=len(products) - SHOWN_IN_A_LOOP)]
    return phrase(
        "A product cannot contain itself: {loop}. Remove or correct one line of this loop.", loop=" → ".join(names)
    )
