"""The ledger laid over one plan: what is reported of its work, and how far each loader has come."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from planning.engine.plan import CRUMB
from planning.models import Entry, Plan
from planning.models.ledger import WORK
from planning.services.ledger.clock import seconds_into
from planning.services.ledger.worksheet import LOAD, Work, worksheet


@dataclass(frozen=True)
class Round:
    """One loader's lines."""

    lines: list[Work]
    quantities: list[float]  # as reported, or as far as the cargo will reach
    reached: int  # the lines before this one are behind it
    last: Entry | None  # its report on the last of those
    set_out: Entry | None  # its report of having set out for the visit of `next`

    @cached_property
    def ahead(self) -> list[tuple[Work, float]]:
        """Without the unloading of what was never loaded."""
        pairs = zip(self.lines[self.reached :], self.quantities[self.reached :], strict=True)
        return [(line, quantity) for line, quantity in pairs if quantity > CRUMB]

    @property
    def next(self) -> Work | None:
        return self.ahead[0][0] if self.ahead else None

    @property
    def reports(self) -> bool:
        return bool(self.last or self.set_out)

    @property
    def is_within_visit(self) -> bool:
        return bool(self.next and self.reached and self.lines[self.reached - 1].visit == self.next.visit)


class Progress:
    """Reports on any plan with the same start count, which is to say on this plan's ancestors and their replans."""

    def __init__(self, plan: Plan, loader: str | None = None) -> None:
        self.plan, self.sheet = plan, worksheet(plan)
        self.started: dict[str, Entry] = {}  # by subject: the first such report
        self.outcomes: dict[str, Entry] = {}  # by subject: the last
        entries = Entry.objects.filter(plant=plan.plant_id, plan_start=plan.start, kind__in=WORK)
        for entry in (entries if loader is None else entries.filter(loader=loader)).standing().defer("links"):
            if entry.kind == Entry.Kind.STARTED:
                self.started.setdefault(entry.subject, entry)
            else:
                self.outcomes[entry.subject] = entry
        self.strays = self._follow_moved_work()  # outcomes of work that this plan does not have

    def seconds(self, entry: Entry) -> float:
        return seconds_into(self.plan, entry.time)

    def round(self, loader: str) -> Round:
        lines, quantities, aboard = self.sheet.lines.get(loader, []), [], defaultdict[str, float](float)
        reached, last, set_out = 0, None, None
        for at, line in enumerate(lines):
            if (start := self.started.get(line.subject)) and not (set_out and lines[reached].visit == line.visit):
                first = next(row for row, other in enumerate(lines) if other.visit == line.visit)
                reached, set_out = max(reached, first), start
            if outcome := self.outcomes.get(line.subject):
                reached, last, set_out = at + 1, outcome, None
            quantity = (outcome.quantity or 0.0) if outcome else line.quantity
            quantity = quantity if line.action == LOAD else min(quantity, aboard[line.demand])
            aboard[line.demand] += quantity if line.action == LOAD else -quantity
            quantities.append(quantity)
        return Round(lines, quantities, reached, last, set_out)

    def behind_s(self, round: Round, now_s: float) -> float:
        """How much later than planned its next line will end, at the least."""
        if not (round.reports and round.next):
            return 0.0
        if round.is_within_visit and round.last:
            lag_s = self.seconds(round.last) - round.lines[round.reached - 1].end_s
        else:
            lag_s = self.seconds(round.set_out or round.last) - round.next.start_s  # type: ignore[arg-type]
        return max(0.0, lag_s, now_s - round.next.end_s)

    def _follow_moved_work(self) -> list[Entry]:
        """A report on work that a replan has only put at another time counts for it, if that work is next in turn.

        Further down a list it would pass off all that comes before as done.
        """
        strays = []
        moved = [entry for subject, entry in self.outcomes.items() if subject not in self.sheet.by_subject]
        for entry in sorted(moved, key=lambda entry: (entry.planned_at, entry.task or 0)):
            del self.outcomes[entry.subject]
            wanted = (entry.action, entry.location, entry.resource, entry.demand)
            for work in self._next_in_turn(entry):
                fits = (entry.quantity or 0) <= work.quantity + CRUMB
                if fits and (work.action, work.location, work.resource, work.demand) == wanted:
                    self.outcomes[work.subject] = entry
                    break
            else:
                strays.append(entry)
        return strays

    def _next_in_turn(self, entry: Entry) -> list[Work]:
        if entry.loader:
            ahead = [line for line, _ in self.round(entry.loader).ahead]
            return [line for line in ahead if line.visit == ahead[0].visit]
        own = [work for work in self.sheet.operations if work.location == entry.location]
        reached = max((at + 1 for at, work in enumerate(own) if work.subject in self.outcomes), default=0)
        return own[reached : reached + 1]
