"""One loader's list, and how far it has come."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry
from planning.services.ledger.work import LOAD, Work


@dataclass(frozen=True)
class Round:
    lines: list[Work]
    quantities: list[float]  # as reported, or as far as the need and the cargo will reach
    is_behind: list[bool]  # reported, or passed
    reached: int  # it has come to the lines before this one, though it may have left some out
    last: Entry | None  # its report on the furthest line that has one
    set_out: Entry | None  # its report of having set out for the visit of `next`
    left_aboard: dict[str, float]  # by resource: what no line of its list will unload

    @cached_property
    def ahead(self) -> list[tuple[Work, float]]:
        """Without the unloading of what was never loaded."""
        rows = zip(self.lines, self.quantities, self.is_behind, strict=True)
        return [(line, quantity) for line, quantity, is_behind in rows if quantity > TOLERANCE_QTY and not is_behind]

    @property
    def next(self) -> Work | None:
        return self.ahead[0][0] if self.ahead else None

    @property
    def reports(self) -> bool:
        return bool(self.last or self.set_out or self.reached)

    @property
    def is_within_visit(self) -> bool:
        return bool(self.next and self.reached and self.lines[self.reached - 1].visit == self.next.visit)


def round_of(
    lines: list[Work],
    outcomes: Mapping[str, Entry],
    started: Mapping[str, Entry],
    relief: Mapping[str, float],
    diverted: Mapping[str, float],
    ends_with_set_down: bool,
    holds: Callable[[Iterable[tuple[str, float]]], bool],
) -> Round:
    """The mappings are by subject. A loading need no longer fetch its `relief`, and has lost what is `diverted`.

    Cargo that could not be unloaded keeps its room, so a loading is dropped unless the loader `holds` both.
    """
    fed = {
        load[0] for line in lines if _was_handled(outcomes.get(line.subject)) for load in line.links.get("loads", ())
    }
    passed = _passed(lines, outcomes, started)
    quantities, is_behind, aboard = [], [], defaultdict[tuple[str, str], float](float)
    reached, last, is_cluttered = passed, None, False
    for at, line in enumerate(lines):
        outcome, cargo = outcomes.get(line.subject), (line.resource, line.demand)
        if line.follows_set_down:
            aboard.clear()
        quantity = (outcome.quantity or 0.0) if outcome else line.quantity - relief.get(line.subject, 0.0)
        quantity -= diverted.get(line.subject, 0.0)
        if line.action != LOAD:
            aboard[cargo] += line.links.get("aboard", 0.0)
            meant = (outcome.planned_quantity or 0.0) if outcome and outcome.kind == Entry.Kind.DONE else quantity
            quantity = min(meant, line.quantity, aboard[cargo])
            is_cluttered |= quantity < min(line.quantity, aboard[cargo]) - TOLERANCE_QTY
        elif is_cluttered and not outcome and at >= passed and line.subject not in fed:
            held = [(resource, left) for (resource, _demand), left in aboard.items()]
            quantity = quantity if holds([*held, (line.resource, quantity)]) else 0.0
        aboard[cargo] += quantity if line.action == LOAD else -quantity
        quantities.append(quantity)
        is_passed = line.is_aboard or at < passed or (line.subject in fed and line.subject not in relief)
        is_behind.append(bool(outcome) or is_passed)
        if outcome:
            reached, last = max(reached, at + 1), outcome
    left = defaultdict[str, float](float)
    for (resource, _), quantity in () if ends_with_set_down else aboard.items():
        if quantity > TOLERANCE_QTY:
            left[resource] += quantity
    visit = next(
        (
            line.visit
            for line, q, done in zip(lines, quantities, is_behind, strict=True)
            if q > TOLERANCE_QTY and not done
        ),
        None,
    )
    there = [line.subject for line in lines if line.visit == visit]
    set_out = None if any(map(outcomes.get, there)) else next(filter(None, map(started.get, there)), None)
    return Round(lines, quantities, is_behind, reached, last, set_out, dict(left))


def _was_handled(outcome: Entry | None) -> bool:
    return bool(outcome and outcome.quantity)


def _passed(lines: list[Work], outcomes: Mapping[str, Entry], started: Mapping[str, Entry]) -> int:
    """A report of the first release says of all lines before it that they are done. A later one lists them."""
    passed = first = 0
    for at, line in enumerate(lines):
        first = first if lines[first].visit == line.visit else at
        for entry, before in ((started.get(line.subject), first), (outcomes.get(line.subject), at)):
            if entry and not entry.need and entry.subject == line.subject:
                passed = max(passed, before)
    return passed
