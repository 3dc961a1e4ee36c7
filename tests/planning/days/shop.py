"""Work centres and the supplier. Each counts what it has done under a plan, to find its place in a replan."""

from collections import Counter

from tests.planning.days.crew import Member
from tests.planning.days.works import STEPS, Reporting


def beyond(rows, done, kind_of):
    """The rows, each with the quantity that is left of it when so much of each kind is done."""
    left = Counter(done)
    for row in rows:
        covered = min(left[kind_of(row)], row["quantity"])
        left[kind_of(row)] -= covered
        if row["quantity"] > covered:
            yield row, row["quantity"] - covered


def step_of(operation):
    return operation["product"], operation["step"]


class WorkCentre(Member):
    """A batch's inputs lie at the work centre until it is done."""

    def __init__(self, days, name):
        super().__init__(days, name)
        self.unproven = []  # moves that only the loading of their output will tell of
        self.running = None
        self._made = {}  # by the start of the plan

    def to_do(self):
        plan = self.haulplan.published
        own = [operation for operation in plan.operations if operation["work_centre"] == self.name]
        return list(beyond(own, self._made.get(plan.start, {}), step_of))

    def changes(self, operation, quantity):
        output, inputs = STEPS[step_of(operation)]
        used = {(self.name, resource): -each * quantity for resource, each in inputs.items()}
        return used | {(self.name, output): quantity}

    def shift(self):
        while self.days.is_shift:
            plan = self.haulplan.published
            for operation, quantity in self.to_do()[:1]:
                is_fed = all(self.floor.pieces[key] >= -by for key, by in self.changes(operation, quantity).items())
                if is_fed and not self.clock.until(plan.moment(operation["start_s"])):
                    yield from self._make(plan, operation, quantity)
            yield self.pause(5, 30)

    def _make(self, plan, operation, quantity):
        is_reporting, self.running = self.works.reporting == Reporting.FULL, operation
        late_s = self.pause(300, 1800) if self.works.reporting != Reporting.PAPER and self.mishap(0.15) else 0
        end = max(self.clock.after(operation["work_s"] + late_s), plan.moment(operation["end_s"]))
        if self.works.reporting == Reporting.PAPER:
            end = plan.moment(operation["end_s"])
        names = {"plan": plan.number, "operation": operation["id"]}
        if is_reporting:
            self.haulplan.report("dispatcher", self.stamped("started", **names, **{"until": end} if late_s else {}))
        yield self.clock.until(min(end, self.days.shift_end))
        self.running = None
        if end > self.days.shift_end:
            return
        move = self.floor.move(self.changes(operation, quantity), is_as_planned=not (is_reporting or late_s))
        self._made.setdefault(self.haulplan.published.start, Counter())[step_of(operation)] += quantity
        self.note(f"makes {quantity:g} of {step_of(operation)}")
        if is_reporting:
            self._confirm(operation, quantity, names)
            self.floor.tell(move)
        else:
            self.unproven.append(move)

    def _confirm(self, operation, quantity, names):
        """On the page of the shop floor, or through the ERP."""
        if len(operation["orders"]) == 1 and names["plan"] == self.haulplan.published.number and self.mishap(0.4):
            step = {"order": operation["orders"][0], "product": operation["product"], "step": operation["step"]}
            self.haulplan.report("erp", self.stamped("done", quantity=quantity, **step))
        else:
            self.haulplan.report("dispatcher", self.stamped("done", **names))


class Supplier(Member):
    """It brings each purchase when the published plan counts on it."""

    def __init__(self, days):
        super().__init__(days, "supplier")
        self.unproven = []
        self._brought = {}

    def to_do(self):
        plan = self.haulplan.published
        purchases = sorted(plan.purchases, key=lambda row: row["arrives_s"])
        return list(beyond(purchases, self._brought.get(plan.start, {}), lambda row: row["resource"]))

    def shift(self):
        while self.days.is_shift:
            plan = self.haulplan.published
            for purchase, quantity in self.to_do():
                if not self.clock.until(plan.moment(purchase["arrives_s"])):
                    self._bring(plan, purchase["location"], purchase["resource"], quantity)
            yield self.pause(5, 30)

    def _bring(self, plan, location, resource, quantity):
        move = self.floor.move({(location, resource): quantity}, is_as_planned=True)
        self._brought.setdefault(plan.start, Counter())[resource] += quantity
        self.note(f"brings {quantity:g} {resource}")
        if self.works.reporting == Reporting.FULL:
            self.haulplan.report("erp", self.stamped("received", resource=resource, quantity=quantity))
            self.floor.tell(move)
        else:
            self.unproven.append(move)
