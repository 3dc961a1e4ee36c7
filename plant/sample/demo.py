"""The demo plant: one morning at an excavator works."""

import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta

from plant.sample import site
from plant.sample.catalogue import FLEETS, PARTS, TROUBLES, Part
from plant.sample.drawing import Row, outline, roads
from plant.tables import Dataset, dataset_from_rows

FIRST_DUE_MIN, LAST_DUE_MIN = 20, 185
WINDOW_MIN = 25  # a station has no room for a batch sooner than this before it is due
LORRY_EVERY_MIN = 30


def sample_plant(start: datetime | None = None) -> Dataset:
    """The same morning whatever its `start`, which is 07:00 UTC today unless given. Without a zone it is UTC."""
    start = start or datetime.now(UTC).replace(hour=7, minute=0, second=0, microsecond=0)
    morning = _Morning(start if start.tzinfo else start.replace(tzinfo=UTC))
    for part in PARTS:
        morning.add_flow(part)
    morning.add_troubles()
    settings = {
        "name": "Northfield Excavator Works",
        "start": morning.clock(0),
        "time_zone": getattr(start.tzinfo, "key", None) or "UTC",
    }
    demands = sorted(morning.demands, key=lambda row: row["due"])
    return dataset_from_rows(
        {
            "settings": [{"setting": setting, "value": value} for setting, value in settings.items()],
            "facilities": [
                {"code": code, "name": name, "outline": outline(corners)}
                for code, (name, corners) in site.SHOPS.items()
            ],
            "locations": [row for rows in morning.locations.values() for row in rows],
            "roads": roads(site.STREETS),
            "resources": map(_resource, [*PARTS, *(trouble.part for trouble in TROUBLES)]),
            "loaders": _loaders(),
            "stock": morning.stock,
            "arrivals": morning.arrivals,
            "demands": [{"code": f"D-{number:04}"} | row for number, row in enumerate(demands, 1)],
        }
    )


class _Morning:
    def __init__(self, start: datetime) -> None:
        self.start = start.astimezone(UTC)
        self.locations = site.locations()
        self.random = random.Random(1)
        self.stock: list[Row] = []
        self.arrivals: list[Row] = []
        self.demands: list[Row] = []

    def clock(self, minute: int) -> str:
        return (self.start + timedelta(minutes=minute)).isoformat()

    def add_flow(self, part: Part) -> None:
        """Calls at an even pace, and for each a supply: from a rack, a lorry or the machine before."""
        sources, users = self.locations[part.source], self.locations[part.user]
        racks = self.random.sample(sources, min(2, len(sources)))
        supplies: dict[tuple[str, int], int] = defaultdict(int)
        for call in range(part.calls):
            share = (call + self.random.random()) / part.calls
            due = round(FIRST_DUE_MIN + share * (LAST_DUE_MIN - FIRST_DUE_MIN))
            quantity = max(1, round(part.batch * self.random.uniform(0.7, 1.2)))
            self._call(part, self.random.choice(users), quantity, due, priority=2 if part.user == "FINAL" else 1)
            ready = due - self.random.randint(28, 40)
            if part.source == "BAY":
                lorry = ready // LORRY_EVERY_MIN
                supplies[sources[lorry % len(sources)]["code"], max(0, lorry * LORRY_EVERY_MIN)] += quantity
            elif sources[0]["kind"] == "warehouse":
                supplies[self.random.choice(racks)["code"], 0] += 2 * quantity
            else:
                supplies[self.random.choice(sources)["code"], max(0, ready)] += quantity
        for (code, minute), quantity in supplies.items():
            self._supply(part, code, quantity, minute)

    def add_troubles(self) -> None:
        for trouble in TROUBLES:
            part = trouble.part
            self._call(part, self.locations[part.user][0], part.batch, trouble.due_min, priority=1)
            if trouble.supplied_min is not None:
                self._supply(part, self.locations[part.source][0]["code"], part.batch, trouble.supplied_min)

    def _call(self, part: Part, user: Row, quantity: int, due: int, priority: int) -> None:
        row = {"location": user["code"], "resource": part.code, "quantity": quantity, "priority": priority}
        self.demands.append(row | {"earliest": self.clock(max(0, due - WINDOW_MIN)), "due": self.clock(due)})

    def _supply(self, part: Part, code: str, quantity: int, minute: int) -> None:
        row = {"location": code, "resource": part.code, "quantity": quantity}
        if minute:
            self.arrivals.append(row | {"time": self.clock(minute)})
        else:
            self.stock.append(row)


def _resource(part: Part) -> Row:
    columns = ("code", "name", "unit", "weight_kg", "volume_m3", "load_s", "cargo_class")
    return {column: getattr(part, column) for column in columns} | {"divisible": "yes" if part.divisible else "no"}


def _loaders() -> list[Row]:
    columns = ("speed_m_s", "capacity_kg", "volume_m3", "tare_kg", "cargo_classes")
    return [
        {"code": f"{fleet.prefix}-{number}", "name": f"{fleet.name} {number}", "x": x, "y": y}
        | {column: getattr(fleet, column) for column in columns}
        for fleet in FLEETS
        for number, (x, y) in enumerate(fleet.starts, 1)
    ]
