"""Published instances as plants: Li & Lim's pickups and deliveries, and Brandimarte's flexible job shops."""

import csv
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from plant.tables import dataset_from_rows
from tests.benchmarks.session import Plant

START = datetime(2027, 1, 4, tzinfo=UTC)
BEST_KNOWN = "best_known.csv"
MINUTE_S = 60


class Task(NamedTuple):
    """A line of Li & Lim's format. Task 0 is the depot."""

    number: int
    x: int
    y: int
    size: int
    opens: int
    closes: int
    service: int
    pickup: int
    delivery: int


def _moment(seconds):
    return (START + timedelta(seconds=seconds)).isoformat()


def _settings(**values):
    return [{"setting": name, "value": value} for name, value in ({"start": _moment(0)} | values).items()]


def pickups_and_deliveries(lines, vehicles):
    """Each pair has a resource that only takes room, and each loader weighs a tonne: tonne-km are km."""
    (_, capacity, _), *rest = lines
    tasks = {line[0]: Task(*line) for line in rest}
    depot = tasks.pop(0)
    tables = {"settings": _settings(late_deliveries="no"), "resources": [], "arrivals": [], "demands": []}
    tables["locations"] = [
        {"code": str(task.number), "kind": "warehouse", "x": task.x, "y": task.y, "docks": vehicles}
        for task in tasks.values()
    ]
    loader = {"x": depot.x, "y": depot.y, "speed_m_s": 1, "capacity_kg": 1, "tare_kg": 1000, "volume_m3": capacity}
    shift = {"returns": "yes", "available_until": _moment(depot.closes)}
    tables["loaders"] = [{"code": f"vehicle {number}"} | loader | shift for number in range(vehicles)]
    for source in (task for task in tasks.values() if task.delivery):
        target, code = tasks[source.delivery], f"{source.number} to {source.delivery}"
        goods = {"resource": code, "quantity": 1}
        handling = {"load_s": source.service, "unload_s": target.service}
        collected = {"time": _moment(source.opens), "collect_by": _moment(source.closes)}
        # Their window is for the beginning of a service, and `due` is for its end.
        wanted = {"earliest": _moment(target.opens), "due": _moment(target.closes + target.service)}
        tables["resources"].append({"code": code, "weight_kg": 0, "volume_m3": source.size} | handling)
        tables["arrivals"].append({"location": str(source.number)} | goods | collected)
        tables["demands"].append({"code": code, "location": str(target.number)} | goods | wanted)
    return dataset_from_rows(tables)


def job_shop(lines):
    """An order for each job, and a minute for each unit of time. Everything is at one point, so hauls take none."""
    (_, machines), *jobs = lines
    here = {"x": 0, "y": 0}
    tables = {"settings": _settings(), "resources": [], "orders": [], "routings": [], "capabilities": []}
    tables["locations"] = [{"code": f"machine {number}", "kind": "work_centre"} | here for number in range(machines)]
    tables["locations"].append({"code": "store", "kind": "warehouse"} | here)
    tables["loaders"] = [{"code": "cart", "speed_m_s": 1, "capacity_kg": len(jobs), "tare_kg": 0} | here]
    wanted = {"location": "store", "quantity": 1, "due": _moment(timedelta(days=100).total_seconds())}
    for number, (steps, *rest) in enumerate(jobs):
        product, figures = f"job {number}", iter(rest)
        tables["resources"].append({"code": product, "weight_kg": 1})
        tables["orders"].append({"code": product, "resource": product} | wanted)
        for step in range(1, steps + 1):
            operation, choices = f"{product}, step {step}", next(figures)
            tables["routings"].append({"product": product, "step": step, "operation": operation})
            tables["capabilities"] += [
                {"work_centre": f"machine {machine}", "operation": operation, "run_s": minutes * MINUTE_S}
                for machine, minutes in islice(zip(figures, figures, strict=True), choices)
            ]
    return dataset_from_rows(tables)


class Published(Plant):
    """An instance's text file. Its row in the `best_known.csv` beside it, if any, gives `best` and `vehicles`."""

    def __init__(self, path):
        self.path = Path(path).resolve()
        self.name = self.path.stem
        self._lines = [[int(word) for word in line.split()] for line in self.path.read_text().strip().splitlines()]
        self._is_job_shop = len(self._lines[0]) == 2
        best = float(self._known.get("best", 0)) or None
        self.best_known = best / 1000 if best and not self._is_job_shop else None
        self.best_makespan_s = best * MINUTE_S if best and self._is_job_shop else None

    @cached_property
    def _known(self):
        table = self.path.with_name(BEST_KNOWN)
        rows = csv.DictReader(table.read_text().splitlines()) if table.is_file() else ()
        return next((row for row in rows if row["instance"] == self.name), {})

    def dataset(self):
        if self._is_job_shop:
            return job_shop(self._lines)
        return pickups_and_deliveries(self._lines, int(self._known.get("vehicles") or self._lines[0][0]))
