"""What has been reported of a plan's work, set against what it planned for the same work."""

from collections import Counter, defaultdict
from statistics import fmean
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.models import Entry, Plan
from planning.reports.usage.stretches import Window
from planning.services.ledger.clock import plant_now, seconds_into
from planning.services.ledger.progress import Progress
from planning.services.ledger.work import UNLOAD, Work


class Reported:
    """A line belongs to the window in which it is planned to end."""

    def __init__(self, plan: Plan, window: Window) -> None:
        self.plan, self.progress = plan, Progress(plan)
        self.lines = [line for lines in self.progress.sheet.lines.values() for line in lines if not line.is_aboard]
        self.planned = [line for line in self.lines if window.from_s <= line.end_s < window.until_s]
        outcomes = self.progress.outcomes if plan.published_at else {}  # nobody has worked by any other plan
        self.pairs = [(line, outcomes[line.subject]) for line in self.planned if line.subject in outcomes]

    def by_loader(self) -> dict[str, dict[str, float]]:
        delays = defaultdict(list)
        for line, entry in self.pairs:
            delays[line.loader].append(self._delay_s(line, entry))
        return {loader: {"reported": len(own), "delay_s": fmean(own)} for loader, own in delays.items()}

    def totals(self, demands: list[dict[str, Any]]) -> dict[str, float] | None:
        """`demands` are the API's rows of those that are due in the window."""
        if not self.pairs:
            return None
        kinds, goods = Counter(entry.kind for _, entry in self.pairs), self.progress.sheet.goods
        delays = [self._delay_s(line, entry) for line, entry in self.pairs]
        unloads = [(line, entry, goods(line.resource).weight_kg) for line, entry in self.pairs if line.action == UNLOAD]
        return {
            "tasks": len(self.planned),
            "reported": len(self.pairs),
            "short": kinds[Entry.Kind.SHORT],
            "blocked": kinds[Entry.Kind.BLOCKED],
            "delay_s": fmean(delays),
            "longest_delay_s": max(delays),
            "planned_tonnes": sum(weigh(line.quantity) for line, _, weigh in unloads) / 1e3,
            "tonnes": sum(weigh(entry.quantity or 0) for _, entry, weigh in unloads) / 1e3,
            **self._on_time(demands),
        }

    def _on_time(self, demands: list[dict[str, Any]]) -> dict[str, int]:
        """A demand is settled once each unloading for it is reported, or is overdue with a loader that reports."""
        outcomes, now_s = self.progress.outcomes, seconds_into(self.plan, plant_now(self.plan.plant))
        reporting = {entry.loader for entry in (*outcomes.values(), *self.progress.started.values())}
        unloads = defaultdict(list)
        for line in self.lines:
            if line.action == UNLOAD:
                unloads[line.demand].append(line)
        settled = planned_met = met = 0
        for demand in demands:
            lines, due_s = unloads[demand["code"]], demand["due_s"] + TOLERANCE_S
            if not lines or not all(
                line.subject in outcomes or (due_s < now_s and line.loader in reporting) for line in lines
            ):
                continue
            entries = (outcomes[line.subject] for line in lines if line.subject in outcomes)
            brought = sum(entry.quantity or 0 for entry in entries if self.progress.seconds(entry) <= due_s)
            set_aside = demand["on_time"] - sum(line.quantity for line in lines if line.end_s <= due_s)
            settled += 1
            planned_met += demand["status"] == "on_time"
            met += brought + set_aside >= demand["quantity"] - TOLERANCE_QTY
        return {"demands": settled, "planned_met": planned_met, "met": met}

    def _delay_s(self, line: Work, entry: Entry) -> float:
        return self.progress.seconds(entry) - line.end_s
