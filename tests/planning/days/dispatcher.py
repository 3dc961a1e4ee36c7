"""The dispatcher, who reports events, publishes proposals and sees to the sheets."""

from tests.planning.days.crew import Member
from tests.planning.days.floor import Fault
from tests.planning.days.haulplan import PLANT
from tests.planning.days.works import GOODS, LINES, LOADERS, ROADS, STOCK, Reporting

EVENT_EVERY_S = 1500
MOST_DECISIONS = 10


class Dispatcher(Member):
    def __init__(self, days):
        super().__init__(days, "dispatcher")
        self.taken_out = None  # a loader
        self.has_published = False

    def shift(self):
        next_event = self.clock.after(self.pause(100, EVENT_EVERY_S))
        while self.days.is_shift:
            if self.clock.now >= next_event:
                next_event = self.clock.after(self.pause(100, 2 * EVENT_EVERY_S))
                yield from self._replan() if self.days.is_calm else self.random.choice(self._troubles())()
            elif self.haulplan.has_proposals():
                yield from self._decide()
            yield self.pause(10, 120)

    def _troubles(self):
        troubles = [self._rush, self._rush, self._cancel, self._correct, self._close, self._take_out, self._replan]
        return troubles if self.works.reporting == Reporting.PAPER else [*troubles, self.plan_anew, self._count_shelf]

    def _decide(self):
        """Publishes the newest proposal. One that is overtaken is redone."""
        self.haulplan.work()
        if self.works.reporting != Reporting.PAPER:
            yield self.pause(1, 100)
        for _ in range(MOST_DECISIONS):
            if not self.haulplan.has_proposals():
                return
            proposals = self.haulplan.rows(f"{PLANT}/proposals")
            newest = proposals[0]
            if newest["plan"] and self.haulplan.post(f"plans/{newest['plan']}/publish", may_conflict=True):
                self.haulplan.see_published()
                self.has_published = True
                yield 0.001
                continue
            if newest["plan"]:
                self.haulplan.post(f"proposals/{newest['id']}/redo")
            self.haulplan.work()
        raise Fault("the proposals cannot be published")

    def _replan(self, *events):
        """At once, so that the floor and the plant's data change together."""
        self.note(f"replans for {events}")
        self.haulplan.tally.update(event["kind"] for event in events)
        before = self.haulplan.published
        self.haulplan.post(f"plans/{before.number}/replan", events=events, publish=True, threads=1)
        self.haulplan.work()
        if self.haulplan.published is before:
            raise Fault(f"the replan for {events} is not published")
        self.has_published = True
        yield 0.001

    def plan_anew(self):
        self.note("plans anew")
        self.haulplan.post("runs", plant="works", iterations=30, threads=1)
        self.haulplan.work()
        self.has_published = True
        yield 0.001

    def _rush(self):
        is_order = self.works.has_orders and self.random.random() < 0.3
        need = self.days.erp.new_need("order" if is_order else "demand", self.clock.after(self.pause(600, 3000)))
        yield from self._replan({"kind": f"rush_{need.kind}", **self.days.erp.row(need)})

    def _cancel(self):
        plan = self.haulplan.published
        needs = [need for need in self.floor.needs.values() if need.open and not need.is_cancelled]
        if needs := [need for need in needs if need.code in plan.demands or need.code in plan.orders]:
            need = self.random.choice(needs)
            need.is_cancelled = True
            yield from self._replan({"kind": "cancellation", need.kind: need.code})

    def _correct(self):
        """Pieces turn up, or are dropped and broken."""
        shelf = location, resource = self.random.choice([shelf for shelf in STOCK if shelf[1] in GOODS])
        if change := max(self.random.randint(-12, 8), -self.floor.pieces[shelf]):
            self.floor.tell(self.floor.move({shelf: change}))
            event = {"kind": "stock_correction", "location": location, "resource": resource, "quantity": change}
            yield from self._replan(event)

    def _count_shelf(self):
        shelf = location, resource = self.random.choice([shelf for shelf in STOCK if shelf[1] in GOODS])
        if shelf not in self.floor.doubtful_places():
            self.floor.tell(self.floor.move({shelf: max(self.random.randint(-12, 8), -self.floor.pieces[shelf])}))
            row = {"location": location, "resource": resource, "quantity": self.floor.pieces[shelf]}
            self.note(f"counts {row}")
            self.haulplan.post(f"{PLANT}/bulk", "erp", upsert={"stock": [row]}, counted_at=self.clock.now)
            yield from self._replan()

    def _close(self):
        since = self.clock.after(self.random.choice((0, self.pause(0, 900))))
        span = {"time": since, "until": self.clock.after(self.pause(1000, 2400))}
        if self.random.random() < 0.5:
            yield from self._replan({"kind": "road_closed", "road": self.random.choice(ROADS), **span})
        else:
            yield from self._replan({"kind": "dock_closed", "location": self.random.choice(LINES), **span})

    def _take_out(self):
        loader = self.random.choice(LOADERS)
        if loader not in self.floor.halted and not self.taken_out:
            self.taken_out = loader
            yield from self._replan({"kind": "loader_out", "loader": loader})
            self.clock.start(self._put_back(loader), min(self.pause(600, 4000), self.clock.until(self.days.shift_end)))

    def _put_back(self, loader):
        self.taken_out = None
        yield from self._replan({"kind": "reopening", "loader": loader})

    def confirm_sheets(self):
        """What the drivers have noted, and the rest as planned."""
        for driver in self.days.drivers:
            for report, moves in driver.notes:
                self.haulplan.report("dispatcher", report)
                self.floor.tell(*moves)
            driver.notes.clear()
        self.note("confirms the sheets")
        self.haulplan.tally["confirmed"] += self.haulplan.post(f"{PLANT}/ledger/as-planned")["created"]
        unloaded = [move for move in self.days.supplier.unproven if self.floor.pieces[next(iter(move.changes))]]
        self.floor.tell(*(move for move in self.floor.untold if move not in unloaded))
