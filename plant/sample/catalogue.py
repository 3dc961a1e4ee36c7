"""What the demo's works buys and keeps, what its stations call for, and its loaders."""

from typing import NamedTuple

from plant.sample.drawing import Point

LONG, HAZARDOUS = "long", "hazardous"


class Part(NamedTuple):
    code: str
    name: str
    weight_kg: float
    volume_m3: float
    load_s: float
    store: str  # the prefix of the locations that hold it
    stock: int = 0
    unit: str = "pcs"
    cargo_class: str = ""

    @property
    def divisible(self) -> bool:
        return self.unit in ("kg", "l", "m")


class Offer(NamedTuple):
    lead_time_h: float
    price: float


# Most is in stock. Bearings, pumps and hose run short, and local dealers bring them within hours.
BOUGHT = {
    Part("ST-1004", "Sheet 4 mm, 2500 × 1250", 98, 0.02, 7, "PLATE", 80): Offer(72, 88),
    Part("ST-1012", "Plate 12 mm, 3000 × 1500", 424, 0.07, 18, "PLATE", 70): Offer(72, 365),
    Part("ST-1120", "Wear strip 20 mm", 19, 0.004, 4, "PLATE", 90): Offer(120, 46),
    Part("ST-2060", "Round bar 60 mm", 22, 0.004, 2, "BAR", 300, "m", LONG): Offer(48, 31),
    Part("ST-2140", "Round bar 140 mm", 121, 0.02, 8, "BAR", 36, "m", LONG): Offer(48, 190),
    Part("ST-3090", "Cylinder tube 90 mm", 16, 0.01, 2, "TUBE", 120, "m", LONG): Offer(96, 54),
    Part("ST-3050", "Box section 50 × 50", 5.5, 0.003, 0.8, "TUBE", 420, "m", LONG): Offer(48, 7.4),
    Part("MC-0100", "Final-drive housing casting", 34, 0.02, 6, "CAST", 90): Offer(336, 118),
    Part("WD-0010", "Welding wire 1.2 mm", 1, 0.0005, 0.4, "WIRE", 600, "kg"): Offer(24, 2.9),
    Part("PN-0010", "Epoxy primer, grey", 1.4, 0.0013, 0.6, "MIX", 240, "l", HAZARDOUS): Offer(48, 11.5),
    Part("PN-0020", "Top coat, signal yellow", 1.2, 0.0013, 0.6, "MIX", 240, "l", HAZARDOUS): Offer(48, 16),
    Part("BT-1000", "Diesel engine 18 kW", 140, 0.4, 30, "BAY", 4): Offer(504, 3900),
    Part("BT-1100", "Counterweight", 600, 0.12, 45, "BAY", 6): Offer(240, 540),
    Part("BT-1200", "Rubber track", 140, 0.3, 20, "BAY", 12): Offer(168, 620),
    Part("BT-1300", "Slewing ring", 65, 0.08, 15, "BEAR", 20): Offer(336, 710),
    Part("BT-2000", "Piston pump", 32, 0.04, 9, "HYD", 7): Offer(3, 1180),
    Part("BT-2100", "Control valve block", 38, 0.04, 12, "HYD", 20): Offer(240, 1460),
    Part("BT-2200", "Hydraulic hose 1/2 in", 0.45, 0.0008, 0.3, "HYD", 300, "m"): Offer(2, 6.2),
    Part("BT-2300", "Hydraulic oil", 0.88, 0.0012, 0.2, "OIL", 2000, "l"): Offer(24, 2.4),
    Part("BT-2500", "Rod seal set", 0.2, 0.0005, 1, "HYD", 140): Offer(24, 14),
    Part("BT-2600", "Tilt actuator", 48, 0.03, 12, "HYD"): Offer(6, 1650),
    Part("BT-3000", "Wiring harness", 9, 0.03, 5, "ELEC", 20): Offer(168, 240),
    Part("BT-3100", "Starter battery", 24, 0.014, 8, "ELEC", 20, cargo_class=HAZARDOUS): Offer(24, 95),
    Part("BT-4000", "Tapered roller bearing", 3.1, 0.002, 1.5, "BEAR", 60): Offer(2.5, 38),
    Part("BT-5000", "Bolts M16 × 60, box", 12, 0.004, 8, "BOLT", 90, "box"): Offer(24, 42),
    Part("BT-6000", "Operator's seat", 31, 0.3, 12, "LINESIDE", 18): Offer(120, 310),
}

# Already on their way: minutes after the start, and the load.
LORRIES = [
    (45, {"BT-1000": 6, "BT-1100": 4}),
    (105, {"BT-1200": 20}),
    (165, {"BT-1000": 6, "BT-1100": 6}),
]


class Call(NamedTuple):
    """What stations ask for beside the orders."""

    part: Part
    user: str  # the prefix of their codes
    quantity: int
    calls: int  # in the day


CALLS = [
    Call(Part("MC-0900", "Cutting fluid", 1, 0.0012, 0.3, "OIL", 1200, "l"), "MILL", 80, 6),
    Call(Part("MC-0910", "Carbide inserts, box", 0.4, 0.0004, 3, "TOOL", 80, "box"), "LATHE", 6, 6),
    Call(Part("WD-0020", "Shielding gas cylinder", 78, 0.07, 20, "WIRE", 24, cargo_class=HAZARDOUS), "TACK", 2, 6),
    Call(Part("PN-0030", "Thinner", 0.9, 0.0013, 0.5, "OIL", 600, "l", HAZARDOUS), "MIX", 100, 3),
    Call(Part("BT-5100", "Bolts M10 × 35, box", 6, 0.002, 7, "BOLT", 120, "box"), "UPPER", 6, 8),
]


class Trouble(NamedTuple):
    """A call that no plan can meet on time."""

    part: Part
    user: str
    quantity: int
    due_min: int
    lorry_min: int | None = None


TROUBLES = [
    Trouble(Part("BT-2400", "Cylinder seal kit", 0.3, 0.001, 2, "HYD"), "CYL", 24, 75),  # out of stock
    Trouble(Part("TL-0800", "Cab roof die", 14_000, 3.5, 300, "BLANK", 1), "DRAW", 1, 110),  # too heavy
    Trouble(Part("TL-0900", "Housing pattern", 85, 0.4, 40, "PATTERN", 1), "CHECK", 1, 140),  # no road
    Trouble(Part("BT-1010", "Diesel engine 74 kW", 410, 0.9, 40, "BAY"), "ENGINE", 1, 60, 105),  # a late lorry
    Trouble(Part("BT-3200", "Pressure sensor", 0.2, 0.0005, 5, "ELEC", 2), "TEST", 2, 2),  # too far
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
    Fleet("HF", "Heavy forklift", 1.7, 5000, 12.0, 7200, "", [(-20, 133), (292, 250)]),
    Fleet("PF", "Platform truck", 2.2, 1000, 3.0, 1150, f"{LONG}|{HAZARDOUS}", [(250, 180), (430, 180)]),
]
