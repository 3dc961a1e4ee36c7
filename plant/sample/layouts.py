"""Generated sites: plots of uneven size, each with one hall."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from plant.sample.drawing import Point, Row, Street, rectangle, road

YARD_M = 22  # from a plot's edge to its hall
AISLE_GAP_M = 28


class Plot(NamedTuple):
    west: int
    south: int
    east: int
    north: int

    @property
    def centre(self) -> Point:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def area_m2(self) -> int:
        return (self.east - self.west) * (self.north - self.south)

    @property
    def hall(self) -> list[Point]:
        return rectangle(self.west + YARD_M, self.south + YARD_M, self.east - YARD_M, self.north - YARD_M)

    @property
    def aisles(self) -> range:
        """Where along the plot the aisles run, from its south edge to its north edge."""
        return range(self.west + YARD_M + 12, self.east - YARD_M - 11, AISLE_GAP_M)


def divide(site: Plot, count: int, chance: random.Random) -> tuple[list[Plot], list[Street]]:
    """Cut the largest plot in two until there are `count`. The perimeter and each cut are streets."""
    corners = rectangle(*site)
    plots, streets = [site], [Street([*corners, corners[0]])]
    while len(plots) < count:
        plot = max(plots, key=lambda plot: plot.area_m2)
        plots.remove(plot)
        share = chance.uniform(0.38, 0.62)
        if plot.east - plot.west > plot.north - plot.south:
            x = round(plot.west + share * (plot.east - plot.west))
            plots += [plot._replace(east=x), plot._replace(west=x)]
            streets.append(Street([(x, plot.south), (x, plot.north)]))
        else:
            y = round(plot.south + share * (plot.north - plot.south))
            plots += [plot._replace(north=y), plot._replace(south=y)]
            streets.append(Street([(plot.west, y), (plot.east, y)]))
    return plots, streets


def aisles(plot: Plot, chance: random.Random) -> Iterator[Street]:
    """Aisles through the hall, and one across. In a third of the halls they are one-way by turns."""
    one_way, middle = chance.random() < 1 / 3, round(plot.centre[1])
    for number, x in enumerate(plot.aisles):
        corners = [(x, plot.south), (x, middle), (x, plot.north)]
        yield Street(corners[::-1] if number % 2 else corners, one_way)
    yield Street([(plot.west, middle), (plot.east, middle)])


def beside_aisle(plot: Plot, chance: random.Random) -> tuple[Point, Point]:
    """A location and its entrance."""
    x, y = chance.choice(plot.aisles), chance.uniform(plot.south + YARD_M + 3, plot.north - YARD_M - 3)
    return (x + chance.choice((-1, 1)) * chance.uniform(3, 9), y), (x, y)


def behind_wall(plot: Plot, chance: random.Random) -> tuple[Point, Point]:
    """A location just inside the hall, and its entrance in the yard."""
    wall, share, inside_m = chance.randrange(4), chance.uniform(0.06, 0.94), chance.uniform(2, 6)
    (x1, y1), (x2, y2) = plot.hall[wall - 1], plot.hall[wall]
    length = math.hypot(x2 - x1, y2 - y1)
    x, y, inward_x, inward_y = x1 + share * (x2 - x1), y1 + share * (y2 - y1), (y1 - y2) / length, (x2 - x1) / length
    return (x + inside_m * inward_x, y + inside_m * inward_y), (x - 3 * inward_x, y - 3 * inward_y)


def mesh(site: Plot, segments: int, chance: random.Random) -> list[Row]:
    """A warped lattice of so many roads, in which every point can be reached from every other.

    Every row is whole, and every fourth is one-way; the outer columns join them all. Other columns have gaps.
    """
    width, height = site.east - site.west, site.north - site.south
    gap = math.sqrt(width * height * 1.8 / segments)
    columns, rows = round(width / gap) + 1, round(height / gap) + 1

    def warped(low: float, span: float, share: float) -> float:
        return round(low + span * share + chance.uniform(-0.3, 0.3) * gap, 1)

    points = {
        (i, j): (warped(site.west, width, i / (columns - 1)), warped(site.south, height, j / (rows - 1)))
        for i in range(columns)
        for j in range(rows)
    }
    found = []
    for j in range(rows):
        for i in range(columns - 1):
            start, end = (i + 1, i) if j % 8 == 5 else (i, i + 1)
            found.append(road(points[start, j], points[end, j], one_way=j % 4 == 1))
    outer = [(i, j) for i in (0, columns - 1) for j in range(rows - 1)]
    inner = [(i, j) for i in range(1, columns - 1) for j in range(rows - 1)]
    rungs = outer + chance.sample(inner, segments - len(found) - len(outer))
    return found + [road(points[i, j], points[i, j + 1], one_way=False) for i, j in rungs]
