"""What really happened to a plan, as far as the engine needs to know."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Actuals:
    """Tasks are named by their row in the plan's `tasks`, and loaders by code.

    A loader that reports is as far as its last report, whatever the clock says; lines before that one count as done.
    Any other has kept to the plan.
    """

    has_begun: bool = True  # if not, the clock is before the plan's start, and only reports count
    reporting: Set[str] = frozenset()  # besides those with a row below
    begun: Set[int] = frozenset()  # any row of a visit that a loader has set out for
    done: Mapping[int, float] = field(default_factory=dict)  # lines, and how much they handled: 0 if blocked
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    free_s: Mapping[str, float] = field(default_factory=dict)  # when a loader that is behind ends its begun visit
    # By row of the plan's operations. Work centres that report are judged as loaders are.
    reporting_centres: Set[str] = frozenset()
    operations_begun: Mapping[int, float] = field(default_factory=dict)  # when
    operations_done: Mapping[int, tuple[float, float]] = field(default_factory=dict)  # when, and how much: 0 if blocked
    operations_until: Mapping[int, float] = field(default_factory=dict)  # under way, and ends no sooner than this


NO_ACTUALS = Actuals()
