"""What the demo's works makes, how, and for which orders."""

from typing import NamedTuple

from plant.sample.catalogue import LONG, Offer, Part


class Operation(NamedTuple):
    centres: str  # the prefix of their codes
    setup_min: float
    run_min: float
    hourly_cost: float


OPERATIONS = {
    "Saw": Operation("SAW", 6, 1.5, 40),
    "Laser-cut": Operation("LASER", 8, 2, 110),
    "Plasma-cut": Operation("PLASMA", 6, 2.5, 85),
    "Bend": Operation("BRAKE", 12, 2, 60),
    "Deep-draw": Operation("DRAW", 18, 2, 120),
    "Inspect": Operation("CHECK", 3, 1, 45),
    "Turn": Operation("LATHE", 12, 2, 70),
    "Mill": Operation("MILL", 15, 9, 95),
    "Hob": Operation("HOB", 12, 2, 90),
    "Grind": Operation("GRIND", 10, 1.5, 80),
    "Hone": Operation("HONE", 8, 3.5, 65),
    "Line-bore": Operation("BORE", 10, 12, 105),
    "Carburise": Operation("FURN", 40, 0.2, 75),
    "Induction-harden": Operation("HARD", 8, 0.7, 70),
    "Tack": Operation("TACK", 6, 12, 50),
    "Weld frame": Operation("FRAME", 10, 28, 85),
    "Weld boom": Operation("BOOM", 10, 25, 85),
    "Weld bucket": Operation("BUCKET", 10, 14, 65),
    "Weld cab": Operation("CAB", 12, 22, 100),
    "Shot-blast": Operation("BLAST", 4, 6, 60),
    "Prime": Operation("PRIME", 5, 4, 70),
    "Top-coat": Operation("COAT", 6, 7, 80),
    "Cure": Operation("OVEN", 16, 1, 55),
    "Assemble drive": Operation("DRIVE", 10, 10, 55),
    "Assemble cylinder": Operation("CYL", 10, 7, 55),
    "Trim cab": Operation("TRIM", 5, 22, 55),
    "Dress engine": Operation("ENGINE", 6, 26, 55),
    "Assemble undercarriage": Operation("UNDER", 10, 32, 60),
    "Assemble upper frame": Operation("UPPER", 10, 36, 60),
    "Final assembly": Operation("FINAL", 12, 40, 65),
    "Test": Operation("TEST", 5, 18, 70),
    "Pack": Operation("PACK", 8, 4, 40),
}

Routing = dict[str, dict[str, float]]  # each step's operation, and what it consumes per unit

# Some of what was made yesterday lies ready, so that every shop has work from the start.
PRODUCTS: dict[Part, Routing] = {
    # Cut, formed and machined
    Part("PR-0110", "Gear blank", 6, 0.001, 1.5, "BLANK", 24): {"Saw": {"ST-2140": 0.05}},
    Part("PR-0310", "Boom side plate", 84, 0.03, 9, "BLANK", 6): {"Plasma-cut": {"ST-1012": 0.25}},
    Part("PR-0320", "Track frame channel", 95, 0.09, 10, "BLANK", 12): {"Plasma-cut": {"ST-1012": 0.25}, "Bend": {}},
    Part("PR-0330", "Bucket shell", 44, 0.12, 10, "BLANK", 4): {"Laser-cut": {"ST-1004": 0.5}, "Bend": {}},
    Part("PR-0340", "Cab roof", 21, 0.08, 5, "BLANK", 3): {"Laser-cut": {"ST-1004": 0.25}, "Deep-draw": {}},
    Part("MC-0110", "Final-drive housing", 29, 0.02, 6, "LINESIDE", 8): {"Inspect": {"MC-0100": 1}, "Mill": {}},
    Part("MC-0230", "Planet gear", 4.6, 0.001, 1.5, "LINESIDE", 36): {
        "Hob": {"PR-0110": 1},
        "Carburise": {},
        "Grind": {},
    },
    Part("MC-0320", "Pivot pin", 5.2, 0.001, 1.5, "LINESIDE", 18): {
        "Turn": {"ST-2060": 0.25},
        "Induction-harden": {},
        "Grind": {},
    },
    Part("MC-0410", "Cylinder barrel", 14, 0.01, 4, "LINESIDE", 10): {"Saw": {"ST-3090": 0.9}, "Hone": {}},
    Part("MC-0420", "Piston rod", 19, 0.004, 4, "LINESIDE", 10): {
        "Turn": {"ST-2060": 1},
        "Induction-harden": {},
        "Grind": {},
    },
    # Welded and painted
    Part("WD-1100", "Boom", 210, 0.7, 45, "WELDED", 3, cargo_class=LONG): {
        "Weld boom": {"PR-0310": 2, "WD-0010": 6},
        "Line-bore": {},
        "Shot-blast": {},
        "Top-coat": {"PN-0020": 2.5},
        "Cure": {},
    },
    Part("WD-1200", "Track frame", 390, 1.6, 60, "WELDED", 4): {
        "Tack": {"PR-0320": 4},
        "Weld frame": {"WD-0010": 9},
        "Shot-blast": {},
        "Prime": {"PN-0010": 3},
        "Cure": {},
    },
    Part("WD-1300", "Bucket", 84, 0.25, 18, "WELDED", 3): {
        "Weld bucket": {"PR-0330": 1, "ST-1120": 2, "WD-0010": 2},
        "Prime": {"PN-0010": 0.8},
        "Cure": {},
    },
    Part("WD-1400", "Cab shell", 125, 2.4, 50, "WELDED", 4): {
        "Weld cab": {"PR-0340": 1, "ST-3050": 18},
        "Top-coat": {"PN-0020": 3},
        "Cure": {},
    },
    Part("WD-1500", "Engine hood", 28, 0.3, 10, "WELDED", 4): {
        "Laser-cut": {"ST-1004": 0.33},
        "Bend": {},
        "Top-coat": {"PN-0020": 1},
    },
    # Assembled
    Part("AS-0100", "Final drive", 49, 0.04, 10, "LINESIDE", 6): {
        "Assemble drive": {"MC-0110": 1, "MC-0230": 3, "BT-4000": 2}
    },
    Part("AS-0200", "Hydraulic cylinder", 34, 0.02, 8, "LINESIDE", 9): {
        "Assemble cylinder": {"MC-0410": 1, "MC-0420": 1, "BT-2500": 1}
    },
    Part("AS-0300", "Undercarriage", 780, 2.2, 70, "LINESIDE", 1): {
        "Assemble undercarriage": {"WD-1200": 1, "AS-0100": 2, "BT-1200": 2, "BT-5000": 1}
    },
    Part("AS-0400", "Power unit", 175, 0.5, 30, "LINESIDE", 2): {"Dress engine": {"BT-1000": 1, "BT-2000": 1}},
    Part("AS-0500", "Upper frame", 920, 2.5, 70, "LINESIDE", 1): {
        "Assemble upper frame": {"AS-0400": 1, "BT-1100": 1, "BT-1300": 1, "BT-2100": 1, "WD-1500": 1}
    },
    Part("AS-0600", "Cab", 165, 2.4, 50, "LINESIDE", 1): {"Trim cab": {"WD-1400": 1, "BT-3000": 1, "BT-6000": 1}},
    # Sold
    Part("EX-2400", "Compact excavator N24", 2390, 11, 120, "OUT"): {
        "Final assembly": {
            "AS-0300": 1,
            "AS-0500": 1,
            "AS-0600": 1,
            "WD-1100": 1,
            "WD-1300": 1,
            "AS-0200": 3,
            "MC-0320": 6,
            "BT-2200": 36,
            "BT-3100": 1,
        },
        "Test": {"BT-2300": 45},
    },
    Part("SP-0100", "Final drive, crated", 58, 0.09, 10, "SPARE", 2): {"Pack": {"AS-0100": 1}},
    Part("SP-0200", "Cylinder and pins, crated", 52, 0.07, 10, "SPARE"): {"Pack": {"AS-0200": 1, "MC-0320": 2}},
    Part("SP-0300", "Bucket and pins, on pallet", 110, 0.35, 18, "SPARE"): {"Pack": {"WD-1300": 1, "MC-0320": 2}},
    Part("AT-0700", "Tilting bucket", 145, 0.4, 22, "SPARE"): {
        "Assemble cylinder": {"WD-1300": 1, "BT-2600": 1, "MC-0320": 2},
        "Pack": {},
    },
    Part("AT-0800", "Long-reach boom", 290, 1.1, 55, "SPARE", cargo_class=LONG): {
        "Weld boom": {"PR-0310": 3, "WD-0010": 9},
        "Stress-relieve": {},  # no furnace of the works is long enough
        "Line-bore": {},
    },
}

ALSO_BOUGHT = {"MC-0320": Offer(3, 19)}  # a jobbing shop next door turns pins too


class Order(NamedTuple):
    product: str
    quantity: int
    due_h: float  # after the start
    earliest_h: float = 0
    priority: int = 1


ORDERS = [
    Order("EX-2400", 1, 3, priority=3),
    Order("SP-0100", 4, 3),
    Order("SP-0200", 3, 3.5),
    Order("AT-0700", 2, 4),  # late: its actuator takes six hours to come
    Order("SP-0300", 2, 4),
    Order("EX-2400", 2, 5.5, priority=3),
    Order("SP-0100", 3, 6),
    Order("SP-0200", 4, 6),
    Order("SP-0300", 3, 6.5),
    Order("EX-2400", 1, 7.5),
    Order("AT-0800", 1, 8),  # never done
    Order("EX-2400", 1, 8.5),
    Order("SP-0100", 4, 8.5, 1),
    Order("SP-0200", 5, 8.5, 1.5),
    Order("EX-2400", 2, 9),
    Order("SP-0300", 3, 9, 2.5),
    Order("EX-2400", 1, 9.5, 0.5),
    Order("SP-0100", 3, 9.5, 3),
    Order("SP-0200", 4, 9.5, 3.5),
    Order("EX-2400", 2, 11, 1),
    Order("EX-2400", 1, 11, 1.5),
    Order("SP-0100", 4, 11, 4),
    Order("SP-0300", 2, 11, 5),
    Order("SP-0200", 6, 11.5, 5),
    Order("EX-2400", 1, 11.5, 2.5),
    Order("EX-2400", 1, 12, 3),
    Order("SP-0100", 2, 12, 5.5),
    Order("SP-0300", 4, 12, 5.5),
    Order("EX-2400", 1, 12.5, 3.5),
    Order("SP-0100", 3, 12.5, 6),
    Order("SP-0200", 3, 12.5, 6),
    Order("EX-2400", 1, 13, 4),
    Order("SP-0100", 2, 13, 6.5),
    Order("SP-0200", 4, 13, 7),
    Order("SP-0300", 3, 13, 7),
    Order("SP-0200", 2, 13, 7.5),
]
