"""The site plan of the demo, an excavator works.

Steel runs east along the north side, from the store through pressing and welding to paint. Bought parts and castings
run east along the south side, from goods-in through machining. Both meet in assembly, beside dispatch.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from plant.sample.drawing import Point, Row, Street, location, rectangle

SHOPS: dict[str, tuple[str, list[Point]]] = {
    "STEEL": ("Steel store", rectangle(20, 215, 115, 340)),
    "PRESS": ("Press shop", [(150, 200), (275, 200), (275, 290), (232, 290), (232, 340), (150, 340)]),
    "WELD": ("Welding", [(310, 205), (455, 205), (455, 320), (420, 320), (420, 342), (310, 342)]),
    "PAINT": ("Paint shop", [(490, 200), (602, 200), (602, 262), (560, 304), (490, 304)]),
    "GOODS": ("Goods-in", rectangle(20, 106, 115, 160)),
    "PARTS": ("Parts store", rectangle(20, 16, 115, 90)),
    "MACH": ("Machining", rectangle(150, 64, 275, 162)),
    "HEAT": ("Heat treatment", rectangle(150, 14, 230, 50)),
    "ASSY": ("Assembly", [(310, 18), (500, 18), (500, 112), (455, 112), (455, 162), (310, 162)]),
    "DISP": ("Dispatch", [(540, 24), (598, 24), (598, 124), (584, 146), (540, 146)]),
    "SHED": ("Old foundry", rectangle(575, 338, 640, 372)),
}

STREETS = [
    # The perimeter, the avenue, the cross streets and the three gates.
    Street([(0, 14), (0, 346), (14, 360), (458, 360), (472, 346), (472, 180)]),
    Street([(472, 322), (568, 322), (620, 270), (620, 14), (606, 0), (14, 0), (0, 14)]),
    Street([(0, 180), (620, 180)]),
    Street([(132, 0), (132, 180), (132, 360)]),
    Street([(292, 0), (292, 180), (292, 360)]),
    Street([(518, 0), (518, 180)]),
    Street([(-40, 133), (0, 133)]),
    Street([(68, 360), (68, 388)]),
    Street([(620, 84), (660, 84)]),
    # Aisles, shop by shop.
    Street([(46, 180), (46, 360)], one_way=True),
    Street([(90, 360), (90, 180)], one_way=True),
    Street([(132, 224), (212, 224), (292, 224)]),
    Street([(132, 268), (292, 268)]),
    Street([(132, 316), (212, 316), (212, 268), (212, 180)]),
    Street([(292, 234), (382, 234), (472, 234)], one_way=True),
    Street([(472, 292), (382, 292), (292, 292)], one_way=True),
    Street([(382, 180), (382, 360)]),
    Street([(472, 280), (552, 280), (574, 258), (574, 226), (574, 180)], one_way=True),
    Street([(472, 226), (620, 226)]),
    Street([(0, 133), (132, 133)]),
    Street([(0, 70), (132, 70)], one_way=True),
    Street([(132, 35), (0, 35)], one_way=True),
    Street([(132, 138), (212, 138), (292, 138)]),
    Street([(132, 88), (292, 88)]),
    Street([(212, 88), (212, 180)]),
    Street([(132, 32), (244, 32), (244, 0)]),
    Street([(292, 42), (404, 42), (518, 42)], one_way=True),
    Street([(518, 88), (404, 88), (292, 88)], one_way=True),
    Street([(292, 138), (404, 138), (480, 138), (480, 180)]),
    Street([(404, 0), (404, 180)]),
    Street([(568, 180), (568, 84), (568, 0)], one_way=True),
    Street([(518, 84), (620, 84)]),
    # The old foundry's drive no longer joins the yard.
    Street([(562, 350), (630, 350)]),
]


class Bank(NamedTuple):
    """Like locations in a row, with their entrances on an aisle from `first` to `last`."""

    shop: str
    prefix: str
    name: str
    size: int
    first: Point
    last: Point
    left_m: float  # how far they stand to the left of the aisle; below 0, to the right
    is_store: bool = False


BANKS = [
    Bank("STEEL", "PLATE", "Plate rack", 5, (46, 230), (46, 326), 12, True),
    Bank("STEEL", "BAR", "Bar rack", 4, (46, 238), (46, 318), -10, True),
    Bank("STEEL", "TUBE", "Tube rack", 3, (90, 246), (90, 310), 10, True),
    Bank("STEEL", "SAW", "Band saw", 3, (90, 234), (90, 322), -12),
    Bank("PRESS", "LASER", "Laser cutter", 3, (162, 316), (200, 316), 11),
    Bank("PRESS", "PLASMA", "Plasma table", 3, (162, 268), (200, 268), 11),
    Bank("PRESS", "BRAKE", "Press brake", 3, (162, 224), (200, 224), 11),
    Bank("PRESS", "BRAKE", "Press brake", 2, (232, 224), (260, 224), 11),
    Bank("PRESS", "DRAW", "Drawing press", 2, (232, 268), (260, 268), 11),
    Bank("PRESS", "BLANK", "Blank buffer", 2, (170, 224), (250, 224), -11, True),
    Bank("WELD", "BOOM", "Boom welding cell", 3, (324, 292), (368, 292), 12),
    Bank("WELD", "FRAME", "Frame welding cell", 3, (396, 292), (442, 292), 12),
    Bank("WELD", "BUCKET", "Bucket welding bay", 3, (324, 292), (368, 292), -12),
    Bank("WELD", "CAB", "Cab welding robot", 3, (396, 234), (442, 234), 12),
    Bank("WELD", "TACK", "Tacking bench", 3, (324, 234), (368, 234), -12),
    Bank("WELD", "WIRE", "Wire and gas store", 1, (382, 328), (382, 328), 14, True),
    Bank("WELD", "WELDED", "Weldment buffer", 2, (402, 234), (436, 234), -12, True),
    Bank("PAINT", "BLAST", "Shot blaster", 2, (506, 280), (538, 280), 11),
    Bank("PAINT", "PRIME", "Primer booth", 2, (506, 280), (538, 280), -11),
    Bank("PAINT", "COAT", "Top-coat booth", 3, (504, 226), (556, 226), 11),
    Bank("PAINT", "OVEN", "Curing oven", 3, (504, 226), (556, 226), -12),
    Bank("PAINT", "MIX", "Paint kitchen", 1, (590, 226), (590, 226), 12, True),
    Bank("GOODS", "BAY", "Lorry bay", 3, (36, 133), (100, 133), 13, True),
    Bank("GOODS", "CAST", "Castings floor", 2, (36, 133), (66, 133), -13, True),
    Bank("GOODS", "CHECK", "Incoming inspection", 1, (100, 133), (100, 133), -13),
    Bank("PARTS", "HYD", "Hydraulics rack", 4, (32, 70), (104, 70), 9, True),
    Bank("PARTS", "ELEC", "Electrics rack", 3, (40, 70), (96, 70), -8, True),
    Bank("PARTS", "BEAR", "Bearings rack", 3, (40, 35), (96, 35), 8, True),
    Bank("PARTS", "BOLT", "Fastener counter", 1, (100, 35), (100, 35), -9, True),
    Bank("PARTS", "OIL", "Oil store", 1, (36, 35), (36, 35), -9, True),
    Bank("MACH", "LATHE", "CNC lathe", 4, (160, 138), (202, 138), 11),
    Bank("MACH", "MILL", "Machining centre", 4, (223, 138), (265, 138), 11),
    Bank("MACH", "HOB", "Gear hobber", 3, (162, 138), (200, 138), -11),
    Bank("MACH", "BORE", "Boring mill", 2, (230, 138), (260, 138), -11),
    Bank("MACH", "GRIND", "Grinder", 4, (162, 88), (228, 88), -11),
    Bank("MACH", "HONE", "Honing machine", 2, (230, 88), (260, 88), 11),
    Bank("MACH", "TOOL", "Tool crib", 1, (260, 88), (260, 88), -11, True),
    Bank("HEAT", "FURN", "Carburising furnace", 3, (164, 32), (216, 32), 9),
    Bank("HEAT", "HARD", "Induction hardener", 2, (176, 32), (204, 32), -9),
    Bank("ASSY", "DRIVE", "Final-drive bench", 4, (324, 138), (388, 138), 11),
    Bank("ASSY", "CYL", "Cylinder bench", 4, (324, 138), (388, 138), -11),
    Bank("ASSY", "TRIM", "Cab trim station", 2, (420, 138), (442, 138), 11),
    Bank("ASSY", "LINESIDE", "Line-side store", 2, (420, 138), (442, 138), -11, True),
    Bank("ASSY", "UNDER", "Undercarriage station", 4, (324, 42), (388, 42), 11),
    Bank("ASSY", "UPPER", "Upper-frame station", 4, (420, 42), (486, 42), 11),
    Bank("ASSY", "ENGINE", "Engine dressing", 3, (328, 42), (384, 42), -11),
    Bank("ASSY", "FINAL", "Final assembly station", 4, (420, 88), (486, 88), 11),
    Bank("ASSY", "TEST", "Test stand", 2, (436, 42), (476, 42), -11),
    Bank("DISP", "PACK", "Packing bench", 3, (568, 100), (568, 132), 13),
    Bank("DISP", "SPARE", "Spares rack", 2, (568, 100), (568, 118), -13, True),
    Bank("DISP", "OUT", "Outbound bay", 3, (568, 36), (568, 68), -15, True),
    Bank("SHED", "PATTERN", "Pattern store", 1, (606, 350), (606, 350), 10, True),
]


def locations() -> dict[str, list[Row]]:
    """The rows of all locations, by the prefix of their codes."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for bank in BANKS:
        dx, dy = bank.last[0] - bank.first[0], bank.last[1] - bank.first[1]
        heading = math.atan2(dy, dx) if bank.size > 1 else _aisle_heading(bank.first)
        for index in range(bank.size):
            share = index / max(bank.size - 1, 1)
            x, y = bank.first[0] + share * dx, bank.first[1] + share * dy
            point = (x - bank.left_m * math.sin(heading), y + bank.left_m * math.cos(heading))
            number = len(rows[bank.prefix]) + 1
            row = location(f"{bank.prefix}-{number}", bank.is_store, bank.shop, point, (x, y), docks=1)
            rows[bank.prefix].append(row | {"name": f"{bank.name} {number}" if bank.size > 1 else bank.name})
    return dict(rows)


def _aisle_heading(point: Point) -> float:
    """North if the point lies on an aisle that runs north and south, else east."""
    upright = any(all(x == point[0] for x, _ in street.corners) for street in STREETS)
    return math.pi / 2 if upright else 0.0
