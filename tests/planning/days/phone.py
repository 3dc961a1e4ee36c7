"""A driver's phone. Without a network it works on from the list that it has, and keeps the taps."""

LATE_FROM_S = 60


class Phone:
    def __init__(self, driver):
        self.loader, self.clock, self.floor, self.haulplan = driver.name, driver.clock, driver.floor, driver.haulplan
        self.page, self.tasks = None, []
        self.offline_until = self.clock.now
        self._outbox = []  # reports, each with the moves that it tells of
        self._lost = None  # the same: one that was never sent

    @property
    def is_live(self):
        """Whether the page is Haulplan's answer to all that the driver has done."""
        return self.clock.now >= self.offline_until and not self._lost and not self._outbox

    @property
    def is_out_of_service(self):
        return self.page["status"]["state"] == "closed"

    def look(self):
        self.send()
        if self.is_live or not self.page:
            self.page = self.haulplan.next_tasks(self.loader)
            self.tasks = [dict(task) for task in self.page["tasks"]]

    def tap(self, reports, *moves):
        self._outbox.append((reports, moves))
        self.send()

    def lose(self, report, move):
        self._lost = report, move

    def strike(self, task, handled):
        """Take a task off the list. What a loading lacks is not unloaded either."""
        self.tasks.remove(task)
        lacking = task["quantity"] - handled if task["action"] == "load" else 0
        for later in self.tasks:
            if later["action"] == "unload" and later["demand"] == task["demand"]:
                less = min(lacking, later["quantity"])
                later["quantity"], lacking = later["quantity"] - less, lacking - less
        self.tasks = [later for later in self.tasks if later["quantity"]]

    def send(self):
        while self._outbox and self.clock.now >= self.offline_until:
            reports, moves = self._outbox.pop(0)
            self.haulplan.report(self.loader, *reports)
            self.floor.tell(*moves)
            self.haulplan.tally["late"] += (self.clock.now - reports[0]["time"]).total_seconds() > LATE_FROM_S
            if self._lost and reports[0]["kind"] != "started":
                self._make_up(reports[0])

    def find_lost(self):
        if self._lost:
            (report, move), self._lost = self._lost, None
            self.tap([report], move)

    def _make_up(self, later):
        """A later task of the published plan proves the one before it. In any other case the driver taps it again."""
        report, move = self._lost
        if later["time"] < report["time"]:
            return
        if later.get("plan") == self.haulplan.published.number and later["kind"] == "done":
            self._lost = None
            self.floor.tell(move)
            self.haulplan.tally["missing"] += 1
        else:
            self.find_lost()
