"""A driver who works from a printed sheet, a little behind its times, and notes on it what went otherwise."""

from collections import Counter

from tests.planning.days.drivers import PATIENCE_S, Driver
from tests.planning.days.works import LOADERS


class SheetDriver(Driver):
    is_reporting = False

    def __init__(self, days, name):
        super().__init__(days, name)
        self.notes = []  # reports for the dispatcher to enter, each with the moves that it tells of
        self._ticked = set()
        self._lacking = Counter()  # by demand: what was not loaded, and so is not unloaded

    def shift(self):
        while self.days.is_shift or self._due():
            if tasks := self._due():
                yield from self._do(tasks[0], self.haulplan.published)
            yield self.pause(1, 40)

    def to_do(self):
        plan = self.haulplan.published
        rows = [
            task for task in plan.tasks if task["loader"] == self.name and self._mark(plan, task) not in self._ticked
        ]
        lines = [task for task in rows if task["action"] in ("load", "unload") and task["quantity"]]
        return [task | {"quantity": abs(task["quantity"]), "collects_from": self._heaps(plan, task)} for task in lines]

    def _due(self):
        return [task for task in self.to_do() if not self.clock.until(task["time"])]

    def _do(self, task, plan):
        if task["action"] == "load":
            yield from self.clock.wait_for(lambda: self.is_there(task), PATIENCE_S / 5)
            handled, moves = self.load(task, is_blind=False)
            self._lacking[plan.start, task["demand"]] += task["quantity"] - handled
        else:
            less = min(self._lacking[plan.start, task["demand"]], task["quantity"])
            self._lacking[plan.start, task["demand"]] -= less
            handled, moves = self.unload(task | {"quantity": task["quantity"] - less}, plan.number)
        self._ticked.add(self._mark(plan, task))
        if handled < task["quantity"]:
            line = {"plan": plan.number, "loader": self.name, "task": task["task"], "time": task["time"]}
            self.notes.append((self.stamped("short", quantity=handled, **line), moves))
            moves[-1].is_as_planned = False

    def _mark(self, plan, task):
        """A new sheet keeps the times of what is done or begun."""
        return plan.start, task["action"], task["demand"], task["time"]

    def _heaps(self, plan, task):
        """The loaders whose cargo the plan has left at that place."""
        there = (task["location"], task["resource"])
        downs = [one for one in plan.tasks if one["action"] == "set_down" and one["seconds"] <= task["seconds"]]
        loaders = {one["loader"] for one in downs if (one["location"], one["resource"]) == there}
        return [loader for loader in LOADERS if loader in loaders or task["location"] == f"{loader}#0"]
