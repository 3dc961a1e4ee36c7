"""The round of the works' days: the ERP in the evening, the nightly job, and the shift."""

from datetime import time
from unittest.mock import patch

from tests.planning.days import checks
from tests.planning.days.clock import Clock
from tests.planning.days.dispatcher import Dispatcher
from tests.planning.days.drivers import PhoneDriver
from tests.planning.days.erp import Erp
from tests.planning.days.floor import Fault, Floor
from tests.planning.days.haulplan import PLANT, Haulplan
from tests.planning.days.sheets import SheetDriver
from tests.planning.days.shop import Supplier, WorkCentre
from tests.planning.days.works import DISPATCH, LOADERS, SHIFT, STEPS, STOCK, STORES, WORK_CENTRES, Reporting, at

EVENING, NIGHT, DAWN = time(21), time(4), time(5, 30)
DIARY_SHOWN = 60


class Days:
    def __init__(self, works):
        self.works, self.clock, self.floor = works, Clock(at(-1, EVENING)), Floor(STOCK)
        self.haulplan = Haulplan(works.dataset(), self.clock)
        self.is_paper = works.reporting == Reporting.PAPER
        self.drivers = [(SheetDriver if self.is_paper else PhoneDriver)(self, loader) for loader in LOADERS]
        self.work_centres = [WorkCentre(self, name) for name in WORK_CENTRES]
        self.supplier, self.dispatcher, self.erp = Supplier(self), Dispatcher(self), Erp(self)
        self.day, self.calm_from = -1, 0
        self._checked = 0

    def live(self, busy_days):
        """And then calm ones, until the work is done. Raises `Fault`, with the end of the diary."""
        self.calm_from = busy_days
        try:
            with patch("django.utils.timezone.now", lambda: self.clock.now):
                nightly = {"enabled": True, "runs_at": f"{NIGHT:%H:%M}", "seconds": 0, "keep_plans": 100}
                self.haulplan.post(f"{PLANT}/nightly", "erp", method="patch", **nightly)
                self.erp.send_business()
                while self.day < busy_days or (self.day < busy_days + 3 and self._has_work()):
                    self._night()
                    self._shift()
                    self._evening()
                checks.check_all_is_done(self)
        except Exception as fault:
            fault.add_note("\n".join([f"{self.works}, on day {self.day + 1}:", *self.clock.diary[-DIARY_SHOWN:]]))
            raise
        return self.haulplan.tally

    @property
    def is_calm(self):
        return self.day >= self.calm_from

    @property
    def is_next_calm(self):
        return self.day + 1 >= self.calm_from

    @property
    def is_shift(self):
        return at(self.day, SHIFT[0]) <= self.clock.now < self.shift_end

    @property
    def shift_end(self):
        return at(self.day, SHIFT[1])

    @property
    def next_shift(self):
        return at(self.day + 1, SHIFT[0])

    def all_of_production(self):
        resources = {resource for output, inputs in STEPS.values() for resource in (output, *inputs)}
        return [(place, resource) for place in (*STORES, *WORK_CENTRES, *LOADERS, DISPATCH) for resource in resources]

    def proven_by_loading(self, task):
        """What was made or bought for a shelf is proven once all of it is loaded."""
        shelf, proven = (task["location"], task["resource"]), []
        for source in (*self.work_centres, self.supplier) if not self.floor.pieces[shelf] else ():
            proven += [move for move in source.unproven if move.changes.get(shelf, 0) > 0]
            source.unproven = [move for move in source.unproven if move not in proven]
        return proven

    def _has_work(self):
        return any(need.open and not need.is_cancelled for need in self.floor.needs.values())

    def _night(self):
        self._pass_until(at(self.day + 1, NIGHT))
        before = self.haulplan.published
        self.haulplan.run_the_night()
        if self.haulplan.published is before:
            if not self.floor.untold:
                raise Fault("the night's plan is held back, though all is reported")
            self.haulplan.tally["held back"] += 1
            self._pass_until(at(self.day + 1, DAWN))
            if self.is_paper:
                self.dispatcher.confirm_sheets()
            self.clock.start(self.dispatcher.plan_anew())
        elif self.is_paper and self.floor.untold:
            self.dispatcher.confirm_sheets()
            self.clock.start(self.dispatcher.plan_anew())
        else:
            self.dispatcher.has_published = True
        self._pass_until(self.next_shift)

    def _shift(self):
        self.day += 1
        shop = [*self.work_centres, self.supplier] if self.works.has_orders else []
        for member in (*self.drivers, *shop, self.dispatcher):
            self.clock.start(member.shift(), member.pause(0, 5))
        self._pass_until(at(self.day, EVENING))

    def _evening(self):
        erp = self.erp
        if not self.is_paper:
            erp.random.choice((erp.send_business, erp.send_count, erp.send_fresh_start))()
        elif erp.random.random() < 0.6:
            self.dispatcher.confirm_sheets()
            erp.random.choice((erp.send_business, erp.send_count, erp.send_fresh_start))()
        else:
            erp.random.choice((erp.send_business, erp.send_fresh_start))()

    def _pass_until(self, end):
        self._check()
        for _ in self.clock.steps_until(end):
            self._check()

    def _check(self):
        checks.check_deliveries(self)
        if self._checked != self.haulplan.changes:
            self._checked = self.haulplan.changes
            self.haulplan.tally["steps checked"] += 1
            checks.check_books(self)
        if self.dispatcher.has_published:
            self.dispatcher.has_published = False
            if not self.haulplan.has_proposals():
                checks.check_plan(self)
