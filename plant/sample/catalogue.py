"""What the demo's works moves, from where to where, and with which loaders."""

from typing import NamedTuple

from plant.sample.drawing import Point

LONG, HAZARDOUS = "long", "hazardous"


class Part(NamedTuple):
    code: str
    name: str
    weight_kg: float
    volume_m3: float
    load_s: float
    source: str  # the prefix of the locations that hold or make it
    user: str  # and of those that call for it
    batch: int  # the usual quantity of a call
    calls: int  # in one morning
    unit: str = "pcs"
    cargo_class: str = ""

    @property
    def divisible(self) -> bool:
        return self.unit in ("kg", "l", "m")


PARTS = [
    # Steel, cut and formed
    Part("ST-1004", "Sheet 4 mm, 2500 × 1250", 98, 0.02, 7, "PLATE", "LASER", 8, 14),
    Part("ST-1012", "Plate 12 mm, 3000 × 1500", 424, 0.07, 18, "PLATE", "PLASMA", 4, 12),
    Part("ST-1120", "Wear plate 20 mm", 314, 0.05, 18, "PLATE", "BUCKET", 3, 8),
    Part("ST-2060", "Round bar 60 mm, 6 m", 133, 0.03, 10, "BAR", "LATHE", 6, 10, cargo_class=LONG),
    Part("ST-2140", "Round bar 140 mm, 3 m", 362, 0.06, 18, "BAR", "SAW", 3, 6, cargo_class=LONG),
    Part("ST-3090", "Cylinder tube 90 mm, 6 m", 96, 0.06, 10, "TUBE", "HONE", 6, 8, cargo_class=LONG),
    Part("ST-3050", "Box section 50 × 50, 6 m", 33, 0.02, 4, "TUBE", "CAB", 14, 8, cargo_class=LONG),
    Part("PR-0110", "Gear blank, sawn", 9.5, 0.002, 2, "SAW", "HOB", 30, 12),
    Part("PR-0210", "Cover panel blank", 14, 0.004, 2, "LASER", "BRAKE", 24, 10),
    Part("PR-0220", "Cab roof blank", 22, 0.006, 3, "BLANK", "DRAW", 16, 6),
    Part("PR-0310", "Boom side plate", 118, 0.03, 9, "PLASMA", "BOOM", 6, 14),
    Part("PR-0320", "Track frame channel", 164, 0.09, 12, "BRAKE", "FRAME", 6, 14),
    Part("PR-0330", "Bucket shell", 72, 0.16, 10, "BRAKE", "BUCKET", 4, 10),
    Part("PR-0340", "Cab roof pressing", 21, 0.08, 5, "DRAW", "CAB", 8, 8),
    Part("PR-0350", "Hose bracket", 0.8, 0.0006, 0.4, "BLANK", "TACK", 90, 10),
    # Welded and painted
    Part("WD-0010", "Welding wire 1.2 mm", 1, 0.0005, 0.4, "WIRE", "BOOM", 75, 6, "kg"),
    Part("WD-0020", "Shielding gas cylinder", 78, 0.07, 20, "WIRE", "TACK", 2, 6, cargo_class=HAZARDOUS),
    Part("WD-1100", "Boom weldment", 640, 1.1, 55, "BOOM", "BORE", 2, 10, cargo_class=LONG),
    Part("WD-1200", "Track frame weldment", 1850, 2.2, 80, "FRAME", "BLAST", 1, 12),
    Part("WD-1300", "Bucket weldment", 185, 0.4, 22, "BUCKET", "PRIME", 3, 10),
    Part("WD-1400", "Cab shell", 260, 2.4, 60, "CAB", "COAT", 1, 10),
    Part("WD-1500", "Engine hood", 38, 0.3, 10, "WELDED", "COAT", 5, 8),
    Part("PN-0010", "Epoxy primer, grey", 1.4, 0.0013, 0.6, "MIX", "PRIME", 60, 5, "l", HAZARDOUS),
    Part("PN-0020", "Top coat, signal yellow", 1.2, 0.0013, 0.6, "MIX", "COAT", 60, 6, "l", HAZARDOUS),
    Part("PN-0030", "Thinner", 0.9, 0.0013, 0.5, "OIL", "MIX", 100, 4, "l", HAZARDOUS),
    Part("PN-1100", "Boom, painted", 645, 1.1, 55, "OVEN", "FINAL", 1, 10, cargo_class=LONG),
    Part("PN-1200", "Track frame, painted", 1860, 2.2, 80, "OVEN", "UNDER", 1, 12),
    Part("PN-1300", "Bucket, painted", 187, 0.4, 22, "OVEN", "PACK", 3, 8),
    Part("PN-1400", "Cab, painted", 265, 2.4, 60, "OVEN", "TRIM", 1, 10),
    # Machined and hardened
    Part("MC-0100", "Final-drive housing casting", 64, 0.03, 6, "CAST", "MILL", 10, 14),
    Part("MC-0110", "Final-drive housing", 55, 0.03, 6, "MILL", "DRIVE", 8, 14),
    Part("MC-0210", "Planet gear, cut", 7.8, 0.002, 2, "HOB", "FURN", 24, 10),
    Part("MC-0220", "Planet gear, hardened", 7.8, 0.002, 2, "FURN", "GRIND", 24, 10),
    Part("MC-0230", "Planet gear, ground", 7.6, 0.002, 2.5, "GRIND", "DRIVE", 18, 12),
    Part("MC-0310", "Pivot pin, turned", 6.2, 0.001, 1.5, "LATHE", "HARD", 30, 8),
    Part("MC-0320", "Pivot pin, hardened", 6.2, 0.001, 1.5, "HARD", "FINAL", 20, 12),
    Part("MC-0410", "Cylinder barrel", 24, 0.015, 5, "HONE", "CYL", 10, 10),
    Part("MC-0900", "Cutting fluid", 1, 0.0012, 0.3, "OIL", "MILL", 120, 6, "l"),
    Part("MC-0910", "Carbide inserts, box", 0.4, 0.0004, 3, "TOOL", "LATHE", 8, 6, "box"),
    # Bought
    Part("BT-1000", "Diesel engine 55 kW", 340, 0.8, 40, "BAY", "ENGINE", 2, 12),
    Part("BT-1100", "Counterweight", 2600, 0.5, 85, "BAY", "UPPER", 1, 10),
    Part("BT-1200", "Rubber track", 290, 0.5, 28, "BAY", "UNDER", 4, 10),
    Part("BT-1300", "Slewing ring", 135, 0.15, 20, "BAY", "CHECK", 3, 4),
    Part("BT-2000", "Piston pump", 42, 0.04, 9, "HYD", "ENGINE", 4, 12),
    Part("BT-2100", "Control valve block", 58, 0.04, 12, "HYD", "UPPER", 3, 12),
    Part("BT-2200", "Hydraulic hose 1/2 in", 0.45, 0.0008, 0.3, "HYD", "FINAL", 120, 10, "m"),
    Part("BT-2300", "Hydraulic oil", 0.88, 0.0012, 0.2, "OIL", "TEST", 400, 8, "l"),
    Part("BT-3000", "Wiring harness", 9, 0.03, 5, "ELEC", "TRIM", 6, 10),
    Part("BT-3100", "Starter battery", 24, 0.014, 8, "ELEC", "FINAL", 6, 8, cargo_class=HAZARDOUS),
    Part("BT-4000", "Tapered roller bearing", 3.1, 0.002, 1.5, "BEAR", "DRIVE", 24, 10),
    Part("BT-5000", "Bolts M16 × 60, box", 12, 0.004, 8, "BOLT", "UNDER", 8, 18, "box"),
    Part("BT-5100", "Bolts M10 × 35, box", 6, 0.002, 7, "BOLT", "UPPER", 8, 14, "box"),
    Part("BT-6000", "Operator's seat", 31, 0.3, 12, "LINESIDE", "TRIM", 3, 6),
    # Assembled and packed
    Part("AS-0100", "Final drive", 118, 0.08, 14, "DRIVE", "UNDER", 4, 8),
    Part("AS-0200", "Boom cylinder", 61, 0.05, 10, "CYL", "SPARE", 4, 6),
    Part("AS-0900", "Crate of spares", 210, 0.7, 30, "PACK", "OUT", 2, 8, "crate"),
]


class Trouble(NamedTuple):
    """A call that no plan can meet on time."""

    part: Part
    due_min: int
    supplied_min: int | None


TROUBLES = [
    Trouble(Part("BT-2400", "Cylinder seal kit", 0.3, 0.001, 2, "HYD", "CYL", 24, 1), 75, None),  # out of stock
    Trouble(Part("TL-0800", "Cab roof die", 14_000, 3.5, 300, "BLANK", "DRAW", 1, 1), 110, 0),  # too heavy
    Trouble(Part("TL-0900", "Housing pattern", 85, 0.4, 40, "PATTERN", "CHECK", 1, 1), 140, 0),  # no road
    Trouble(Part("BT-1010", "Diesel engine 74 kW", 410, 0.9, 40, "BAY", "ENGINE", 1, 1), 60, 90),  # a late lorry
    Trouble(Part("BT-3200", "Pressure sensor", 0.2, 0.0005, 5, "ELEC", "TEST", 2, 1), 2, 0),  # too far
]


class Fleet(NamedTuple):
    prefix: str
    name: str
    speed_m_s: float
    capacity_kg: float
    volume_m3: float
    tare_kg: float
    cargo_classes: str
    starts: list[Point]


FLEETS = [
    Fleet("PT", "Pallet truck", 1.1, 500, 1.0, 380, "", [(120, 70), (212, 112), (404, 112), (212, 246), (382, 262)]),
    Fleet("TG", "Tugger", 1.5, 450, 1.6, 620, HAZARDOUS, [(132, 52), (132, 20), (292, 64), (472, 252)]),
    Fleet("FL", "Forklift", 1.9, 2000, 2.6, 3100, "", [(12, 133), (132, 292), (472, 208), (518, 130)]),
    Fleet("SL", "Side loader", 1.9, 3000, 3.0, 4600, LONG, [(46, 196), (90, 350), (340, 180)]),
    Fleet("HF", "Heavy forklift", 1.7, 5000, 3.5, 7200, "", [(-20, 133), (292, 250)]),
    Fleet("PF", "Platform truck", 2.2, 1000, 3.0, 1150, f"{LONG}|{HAZARDOUS}", [(250, 180), (430, 180)]),
]
