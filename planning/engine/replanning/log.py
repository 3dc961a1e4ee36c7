"""The error log of a replan: the open work's own, and a row for what was fetched before and still comes late."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.engine.plan import Action, OnSite, Reason, Tasks, Unmet
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.routing import Routes, deliveries, explain, fits_no_loader
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.wording import gettext_noop, say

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
        rows[demand][row.reason] = replace(row, demand=demand)
        logged[demand] += row.quantity

    rest = whole.demands.quantity - residual.inventory.cancelled - deliveries(whole, tasks, on_site)[0] - logged
    last_s, unloads = np.zeros(len(rest)), tasks.action == Action.UNLOAD
    np.maximum.at(
        last_s, np.append(tasks.demand[unloads], on_site.demand), np.append(tasks.seconds[unloads], on_site.seconds)
    )
    resource, late = whole.demands.resource, np.flatnonzero(rest > TOLERANCE_QTY)
    fetched = replace(whole, demands=replace(whole.demands, quantity=rest))
    for demand, too_big in zip(late.tolist(), fits_no_loader(fetched, late), strict=True):
        reason = Reason.FITS_NO_LOADER if too_big else old_reasons.get(demand, Reason.FLEET_BUSY)
        unit = whole.resources.unit[resource[demand]]
        times = {"out_at": last_s[demand], "late_s": last_s[demand] - whole.demands.due_s[demand]}
        detail = say(FETCHED_BEFORE, quantity=rest[demand], unit=unit, replan_at=residual.at_s, **times)
        row = rows[demand].get(reason, Unmet(demand, 0.0, reason, ()))
        rows[demand][reason] = Unmet(demand, row.quantity + float(rest[demand]), reason, row.detail + detail)
    return tuple(
        sorted((row for own in rows.values() for row in own.values()), key=lambda r: (r.demand, RANK[r.reason]))
    )
