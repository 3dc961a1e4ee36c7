"""Rule 9. A reason is called wrong only where the plan's rows prove it so."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np

from planning.engine.columns import Flags, Floats
from planning.engine.plan import Reason
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.validation import goods
from planning.engine.validation.cargo import exceeds
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.pins import sources
from planning.engine.validation.replay import Replay
from planning.engine.validation.trials import IdleFleet, carriers

RULE = "rule 9 (error log)"
BEYOND_ANY_FLEET = {Reason.UNREACHABLE, Reason.STOCK_TOO_LATE, Reason.TOO_FAR}
WITHIN_AN_IDLE_FLEET = {Reason.DOCK_QUEUE, Reason.FLEET_BUSY}


def _logged(replay: Replay, *reasons: Reason) -> Floats:
    """Per demand, the quantity logged under these reasons."""
    total = np.zeros(len(replay.scenario.demands))
    for row in replay.plan.unmet:
        if row.reason in reasons:
            total[row.demand] += row.quantity
    return total


def quantities(replay: Replay) -> Faults:
    logged, short = _logged(replay, *Reason), replay.short
    yield from replay.demands_where(
        RULE,
        exceeds(logged, short) | exceeds(short, logged),
        lambda demand: f"lacks {short[demand]:g} on time, and the log has {logged[demand]:g}",
    )
    repeated = np.zeros(len(short), dtype=bool)
    for (demand, _), count in Counter((row.demand, row.reason) for row in replay.plan.unmet).items():
        repeated[demand] |= count > 1
    yield from replay.demands_where(RULE, repeated, lambda _: "has two rows with one reason")


def stock_reasons(replay: Replay) -> Faults:
    """Per resource, `no_stock` is exactly what is asked for beyond all that there is, or than a pinned source has."""
    scenario, count = replay.scenario, len(replay.scenario.resources)
    resource, codes = scenario.demands.resource, scenario.resources.code
    supply = np.bincount(scenario.lots.resource, scenario.lots.quantity, count)
    supply += np.bincount(replay.resource[replay.set_downs], replay.plan.tasks.quantity[replay.set_downs], count)
    asked = np.bincount(resource, scenario.demands.quantity, count)
    missing, logged = np.maximum(asked - supply, 0), np.bincount(resource, _logged(replay, Reason.NO_STOCK), count)
    pinned = np.bincount(resource, _logged(replay, Reason.NO_STOCK) * _beyond_their_source(replay), count)
    yield from each(
        RULE,
        np.maximum(missing - logged, logged - pinned - missing)
        > 2 * TOLERANCE_QTY * np.maximum(asked, np.bincount(resource, None, count)),
        lambda r: f"the stock of {codes[r]} is short by {missing[r]:g}, and the log has {logged[r]:g} as no_stock",
    )


def _beyond_their_source(replay: Replay) -> Flags:
    """The demands whose pinned source has less left than they lack."""
    scenario, tasks, on_site = replay.scenario, replay.plan.tasks, replay.plan.on_site
    lots, demands, source = scenario.lots, scenario.demands, sources(scenario, replay.plan)
    beyond = np.zeros(len(demands), dtype=bool)
    for demand in np.flatnonzero((source >= 0) & (replay.short > 0)):
        resource, location = demands.resource[demand], source[demand]
        left = lots.quantity @ ((lots.resource == resource) & (lots.location == location))
        left -= tasks.quantity @ (replay.loads & (replay.resource == resource) & (tasks.location == location))
        left -= on_site.quantity @ ((demands.resource == resource) & (demands.location == location))[on_site.demand]
        beyond[demand] = left < replay.short[demand]
    return beyond


def size_reasons(replay: Replay) -> Faults:
    scenario = replay.scenario
    resource, pinned = scenario.demands.resource, scenario.pinned[0]
    fitting, unfit = np.zeros((2, len(resource)), dtype=bool)
    least, unit = goods.least_line(scenario, resource), goods.unit_line(scenario, np.arange(len(resource)))
    fits = cache(lambda r, quantity, pin: carriers(scenario, r, quantity, pin).any())
    for row in replay.plan.unmet:
        d, r = row.demand, resource[row.demand]
        # Without loaders it is moot whether something that has no pieces fits them.
        if row.reason == Reason.NO_STOCK or (not len(scenario.loaders) and scenario.resources.divisible[r]):
            continue
        if row.reason == Reason.FITS_NO_LOADER:
            fitting[d] |= fits(r, unit[d], pinned[d])
        else:  # before it was pinned, another loader may have fetched some of it
            unfit[d] |= not fits(r, least[d], -1 if replay.plan.past else pinned[d])
    yield from replay.demands_where(RULE, fitting, lambda _: "is logged as fits_no_loader, but fits one")
    yield from replay.demands_where(RULE, unfit, lambda _: "fits no loader, unlike its log")


def time_reasons(replay: Replay) -> Faults:
    """Whether the log is right about an idle fleet. A fleet with a past or with closures is never idle."""
    if replay.plan.past:
        return
    demands, lots = replay.scenario.demands, replay.scenario.lots
    reasons = defaultdict(set)
    for row in replay.plan.unmet:
        if row.reason in BEYOND_ANY_FLEET | WITHIN_AN_IDLE_FLEET:
            reasons[row.demand].add(row.reason)
    fleet = IdleFleet(replay)
    for demand, given in reasons.items():
        resource = demands.resource[demand]
        its_lots = np.flatnonzero((lots.resource == resource) & (lots.quantity > 0))
        if (source := replay.scenario.pinned[1][demand]) >= 0:
            its_lots = its_lots[lots.location[its_lots] == source]
        if not fleet.afford(its_lots):
            return
        least_spare_s, most_spare_s = fleet.spare_s(demand, its_lots)
        if given & WITHIN_AN_IDLE_FLEET and not (most_spare_s >= -TOLERANCE_S).any():
            yield f"{RULE}: demand {demands.code[demand]} is put down to the fleet, but no idle fleet could make it"
        # At the least this is left within reach, whichever lots the deliveries came from.
        left = lots.quantity[its_lots] @ (least_spare_s > TOLERANCE_S) - replay.on_time @ (demands.resource == resource)
        if given & BEYOND_ANY_FLEET and left >= replay.short[demand]:
            yield f"{RULE}: demand {demands.code[demand]} is logged as beyond an idle fleet, which could make it"
