"""The error log of a replan: the open work's own, and a row for what was fetched before and still comes late."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.engine.plan import CRUMB, Action, OnSite, Reason, Sentence, Tasks, Unmet
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.replanning.stitching import brought
from planning.engine.routing.routes import Routes
from planning.engine.routing.unassigned import explain
from planning.engine.routing.unassigned.log import fits_no_loader
from planning.engine.routing.unassigned.sentences import NO_WINDOW, QUEUE
from planning.engine.wording import gettext_noop, say

PAST_DUE = gettext_noop("It was due at {due_at}, before the replan at {replan_at}.")
CLOSED = gettext_noop("The docks of {location} are closed from {from_at} until {until_at}.")
CLOSED_FOR_GOOD = gettext_noop("The docks of {location} are closed from {from_at} on.")
FETCHED_BEFORE = gettext_noop(
    "{quantity} was fetched before the replan at {replan_at}, and is there at {out_at}, {late_s} late."
)
RANK = {reason: rank for rank, reason in enumerate(Reason)}


def error_log(
    residual: ResidualProblem, routes: Routes, tasks: Tasks, on_site: OnSite, old_reasons: dict[int, Reason]
) -> tuple[Unmet, ...]:
    """`routes` are the future's; `tasks` and `on_site` the whole plan's. Late cargo keeps the reason that it had."""
    lines, whole = routes.lines, residual.whole
    kept = np.flatnonzero(lines.demand < len(residual.open_demands))
    opens = np.diff(np.cumsum(lines.opens_visit)[kept], prepend=0) > 0
    open_routes = replace(routes, lines=replace(lines.take(kept), opens_visit=opens))
    rows: dict[int, dict[Reason, Unmet]] = defaultdict(dict)
    logged = np.zeros(len(whole.demands))
    for row in explain(residual.open_work, residual.terrain, open_routes):
        demand = int(residual.open_demands[row.demand])
        detail = tuple(said for sentence in row.detail for said in reworded(residual, demand, sentence))
        rows[demand][row.reason] = replace(row, demand=demand, detail=detail)
        logged[demand] += row.quantity

    rest = whole.demands.quantity - residual.inventory.cancelled - brought(whole, tasks, on_site)[0] - logged
    last_s, unloads = np.zeros(len(rest)), tasks.action == Action.UNLOAD
    np.maximum.at(
        last_s, np.append(tasks.demand[unloads], on_site.demand), np.append(tasks.seconds[unloads], on_site.seconds)
    )
    resource = whole.demands.resource
    too_big = fits_no_loader(whole, np.isin(np.arange(len(whole.resources)), resource[rest > CRUMB]))[resource]
    for demand in np.flatnonzero(rest > CRUMB).tolist():
        reason = Reason.FITS_NO_LOADER if too_big[demand] else old_reasons.get(demand, Reason.FLEET_BUSY)
        unit = whole.resources.unit[resource[demand]]
        times = {"out_at": last_s[demand], "late_s": last_s[demand] - whole.demands.due_s[demand]}
        detail = say(FETCHED_BEFORE, quantity=rest[demand], unit=unit, replan_at=residual.at_s, **times)
        row = rows[demand].get(reason, Unmet(demand, 0.0, reason, ()))
        rows[demand][reason] = Unmet(demand, row.quantity + float(rest[demand]), reason, row.detail + detail)
    return tuple(
        sorted((row for own in rows.values() for row in own.values()), key=lambda r: (r.demand, RANK[r.reason]))
    )


def reworded(residual: ResidualProblem, demand: int, sentence: Sentence) -> tuple[Sentence, ...]:
    """To the open work, the replan's time is a demand's `earliest`, and a closure is a queue."""
    whole, facts = residual.whole, sentence.facts
    if sentence.template == NO_WINDOW and whole.demands.earliest_s[demand] < residual.at_s:
        return say(PAST_DUE, due_at=facts["due_at"], replan_at=residual.at_s)
    if sentence.template == QUEUE:
        closures, code, since_s = whole.closures, str(facts["queue_location"]), float(facts["queue_at"])
        hit = (closures.location == whole.locations.code.index(code)) & (closures.until_s > since_s)
        for row in np.flatnonzero(hit & (closures.from_s < since_s + float(facts["queue_s"])))[:1]:
            if closures.until_s[row] == np.inf:
                return say(CLOSED_FOR_GOOD, location=code, from_at=closures.from_s[row])
            return say(CLOSED, location=code, from_at=closures.from_s[row], until_at=closures.until_s[row])
    return (sentence,)
