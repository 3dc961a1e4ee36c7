"""The demo plant: one day at an excavator works, from its orders on."""

import random
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from plant.sample import site
from plant.sample.catalogue import BOUGHT, CALLS, FLEETS, LORRIES, TROUBLES, Offer, Part
from plant.sample.drawing import Row, outline, roads
from plant.sample.products import ALSO_BOUGHT, OPERATIONS, ORDERS, PRODUCTS, Routing
from plant.tables import Dataset, dataset_from_rows

START = time(7)
FIRST_CALL_MIN, LAST_CALL_MIN = 20, 540
WINDOW_MIN = 40  # a station has no room for its material sooner than this before it is due
PACES = (1.0, 1.15, 0.9)  # of the machines in a row, by turns; the quicker one is the dearer one

# Name, and the breaks of the early and the late shift. Half of the drivers eat while the machines run.
CALENDARS = {
    "SHOPS": ("Shops", "11:30-12:00", "19:00-19:30"),
    "DRIVERS-A": ("Drivers, first sitting", "11:30-12:00", "19:00-19:30"),
    "DRIVERS-B": ("Drivers, second sitting", "12:00-12:30", "19:30-20:00"),
}


def sample_plant(day: date | None = None, time_zone: str = "UTC") -> Dataset:
    """The same work whatever the `day`, which is today unless given. The works runs on every day of the week."""
    zone = ZoneInfo(time_zone)
    works = _Works(datetime.combine(day or datetime.now(zone).date(), START, zone))
    for part, offer in BOUGHT.items():
        works.add_part(part, offer)
    for part, routing in PRODUCTS.items():
        works.add_part(part, ALSO_BOUGHT.get(part.code))
        works.add_routing(part, routing)
    works.add_capabilities()
    works.add_orders()
    works.add_lorries()
    works.add_calls()
    works.add_calendars()
    settings = {
        "name": "Northfield Excavator Works",
        "start": works.clock(0),
        "time_zone": time_zone,
        "lead_window_h": 1,
    }
    return dataset_from_rows(
        {
            "settings": [{"setting": setting, "value": value} for setting, value in settings.items()],
            "facilities": [
                {"code": code, "name": name, "outline": outline(corners)}
                for code, (name, corners) in site.SHOPS.items()
            ],
            "locations": [row for rows in works.locations.values() for row in rows],
            "roads": roads(site.STREETS),
            "loaders": _loaders(),
            **works.rows,
        }
    )


class _Works:
    def __init__(self, start: datetime) -> None:
        self.start, self.locations, self.random = start, site.locations(), random.Random(1)
        self.rows: dict[str, list[Row]] = defaultdict(list)

    def clock(self, minute: float) -> str:
        return (self.start + timedelta(minutes=minute)).isoformat()

    def _any(self, prefix: str) -> str:
        return self.random.choice(self.locations[prefix])["code"]

    def add_part(self, part: Part, offer: Offer | None = None) -> None:
        """Its row, and its stock: a large one lies in two places."""
        columns = ("code", "name", "unit", "weight_kg", "volume_m3", "load_s", "cargo_class")
        row = {column: getattr(part, column) for column in columns} | {"divisible": "yes" if part.divisible else "no"}
        self.rows["resources"].append(row | (offer._asdict() | {"receiving": self._any("BAY")} if offer else {}))
        stores = self.locations[part.store]
        racks = self.random.sample(stores, min(2 if part.stock >= 20 else 1, len(stores), part.stock))
        for number, rack in enumerate(racks):
            quantity = (part.stock + number) // len(racks)
            self.rows["stock"].append({"location": rack["code"], "resource": part.code, "quantity": quantity})

    def add_routing(self, part: Part, routing: Routing) -> None:
        for number, (operation, components) in enumerate(routing.items(), 1):
            step = {"product": part.code, "step": 10 * number}
            self.rows["routings"].append(step | {"operation": operation})
            self.rows["bom"] += [step | {"component": code, "quantity": each} for code, each in components.items()]

    def add_capabilities(self) -> None:
        for name, operation in OPERATIONS.items():
            for number, centre in enumerate(self.locations[operation.centres]):
                pace, centre["calendar"] = PACES[number % len(PACES)], "SHOPS"
                self.rows["capabilities"].append(
                    {
                        "work_centre": centre["code"],
                        "operation": name,
                        "setup_s": 60 * operation.setup_min,
                        "run_s": round(60 * operation.run_min / pace),
                        "cost": round(operation.hourly_cost * operation.run_min / 60 * pace, 2),
                    }
                )

    def add_orders(self) -> None:
        for number, order in enumerate(ORDERS, 4101):
            self.rows["orders"].append(
                {
                    "code": f"SO-{number}",
                    "resource": order.product,
                    "quantity": order.quantity,
                    "location": self._any("OUT"),
                    "due": self.clock(60 * order.due_h),
                    "earliest": self.clock(60 * order.earliest_h) if order.earliest_h else "",
                    "priority": order.priority,
                }
            )

    def add_lorries(self) -> None:
        late = [(row.lorry_min, {row.part.code: row.quantity}) for row in TROUBLES if row.lorry_min]
        for minute, load in LORRIES + late:
            there = {"location": self._any("BAY"), "time": self.clock(minute)}
            self.rows["arrivals"] += [there | {"resource": code, "quantity": count} for code, count in load.items()]

    def add_calls(self) -> None:
        """The works' own demands: calls at an even pace, and those that cannot be met."""
        calls = []
        for call in CALLS:
            self.add_part(call.part)
            for number in range(call.calls):
                share = (number + self.random.random()) / call.calls
                due_min = round(FIRST_CALL_MIN + share * (LAST_CALL_MIN - FIRST_CALL_MIN))
                calls.append((due_min, self._any(call.user), call.part.code, call.quantity))
        for trouble in TROUBLES:
            self.add_part(trouble.part)
            calls.append((trouble.due_min, f"{trouble.user}-1", trouble.part.code, trouble.quantity))
        for number, (due_min, user, resource, quantity) in enumerate(sorted(calls), 1):
            times = {"earliest": self.clock(max(0, due_min - WINDOW_MIN)), "due": self.clock(due_min)}
            self.rows["demands"].append(
                {"code": f"D-{number:04}", "location": user, "resource": resource, "quantity": quantity} | times
            )

    def add_calendars(self) -> None:
        for code, (name, lunch, supper) in CALENDARS.items():
            self.rows["calendars"].append({"code": code, "name": name})
            daily = {"calendar": code, "days": "Mon-Sun"}
            self.rows["shifts"] += [
                daily | {"name": "Early", "begin": "07:00", "end": "15:00", "breaks": lunch},
                daily | {"name": "Late", "begin": "15:00", "end": "23:00", "breaks": supper},
            ]


def _loaders() -> list[Row]:
    columns = ("speed_m_s", "capacity_kg", "volume_m3", "tare_kg", "cargo_classes")
    return [
        {"code": f"{fleet.prefix}-{number}", "name": f"{fleet.name} {number}", "x": x, "y": y}
        | {column: getattr(fleet, column) for column in columns}
        | {"calendar": "DRIVERS-A" if number % 2 else "DRIVERS-B"}
        for fleet in FLEETS
        for number, (x, y) in enumerate(fleet.starts, 1)
    ]
