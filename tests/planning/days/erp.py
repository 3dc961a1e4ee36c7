"""The ERP, which sends tomorrow's business every evening, and on some a count."""

from datetime import timedelta
from itertools import count

from tests.planning.days.crew import Member
from tests.planning.days.floor import Need
from tests.planning.days.haulplan import PLANT
from tests.planning.days.works import (
    DEMANDS_A_DAY,
    DISPATCH,
    GOODS,
    LINES,
    LOADERS,
    ORDERS_A_DAY,
    PRODUCTS,
    STOCK,
    Reporting,
)

TABLES = {"demand": "demands", "order": "orders"}


class Erp(Member):
    def __init__(self, days):
        super().__init__(days, "erp")
        self.announced = {}  # arrivals that are still to come, by code
        self._arrivals = count(1)

    def new_need(self, kind, due):
        """It gets the lowest code that is free, which may have been another's yesterday."""
        code = next(code for number in count(1) if (code := f"{kind[0].upper()}{number}") not in self.floor.needs)
        pick, between = self.random.choice, self.random.randint
        if kind == "demand":
            what = pick(LINES), pick(GOODS), between(2, 16)
        else:
            what = DISPATCH, pick(PRODUCTS), between(2, 5)
        self.floor.needs[code] = Need(kind, code, *what, due)
        return self.floor.needs[code]

    def row(self, need):
        return {name: getattr(need, name) for name in ("code", "location", "resource", "quantity", "due")}

    def send_business(self):
        self._send(upsert=self._business())

    def send_count(self):
        """Stock alone. Demands and orders keep their whole quantities."""
        when = {"counted_at": self.clock.now} if self.random.random() < 0.5 else {}
        self._send(replace={"stock": self._counted()}, upsert=self._business(), **when)

    def send_fresh_start(self):
        """Every table as it stands tomorrow morning, with only what is open."""
        needs = [need for need in self.floor.needs.values() if need.open and not need.is_cancelled]
        self.floor.needs = {need.code: need for need in needs}
        for need in needs:
            need.quantity, need.delivered = need.open, 0
        tables = self._business()
        for need in needs:
            tables[TABLES[need.kind]].append(self.row(need))
        self._send(settings={"start": self.days.next_shift}, replace=tables | {"stock": self._counted()})
        if self.works.reporting == Reporting.PAPER:
            self.floor.tell(*self.floor.untold)
            for driver in self.days.drivers:
                driver.notes.clear()

    def _send(self, **parts):
        self.note(f"sends {parts}")
        self.haulplan.post(f"{PLANT}/bulk", "erp", **parts)

    def _counted(self):
        self.haulplan.tally["counts"] += 1
        for source in (*self.days.work_centres, self.days.supplier):
            self.floor.tell(*source.unproven)
            source.unproven.clear()
        shelves = {key: quantity for key, quantity in self.floor.pieces.items() if quantity and key[0] not in LOADERS}
        return [{"location": at, "resource": kind, "quantity": quantity} for (at, kind), quantity in shelves.items()]

    def _business(self):
        """The last day has none, so that all that is open can be finished."""
        start, tables = self.days.next_shift, {"demands": [], "orders": [], "arrivals": []}
        kinds = ["demand"] * DEMANDS_A_DAY + ["order"] * ORDERS_A_DAY * self.works.has_orders
        for kind in () if self.days.is_next_calm else kinds:
            need = self.new_need(kind, start + timedelta(seconds=self.pause(900 if kind == "demand" else 5000, 11000)))
            tables[TABLES[kind]].append(self.row(need))
        for (location, resource), usual in STOCK.items():
            if (lacking := usual - self.floor.pieces[location, resource]) > usual / 2:
                time = start + timedelta(seconds=self.pause(1, 3000))
                row = {"code": f"A{next(self._arrivals)}", "location": location, "resource": resource, "time": time}
                self.announced[row["code"]] = row = row | {"quantity": lacking}
                tables["arrivals"].append(row)
                self.clock.start(self._arrive(row), self.clock.until(time))
        return tables

    def _arrive(self, row):
        del self.announced[row["code"]]
        self.note(f"{row['code']} arrives")
        self.floor.tell(self.floor.move({(row["location"], row["resource"]): row["quantity"]}))
        if self.works.reporting == Reporting.FULL and self.random.random() < 0.5:
            self.haulplan.report("erp", self.stamped("received", arrival=row["code"]))
        yield 0.001
