"""What production is planned on top of, when a plan is under way."""

from dataclasses import dataclass

from planning.engine.columns import Flags, Floats
from planning.engine.routing import Solution


@dataclass(frozen=True, eq=False)
class Start:
    at_s: float  # nothing is begun or set aside sooner
    booked: Solution  # routes for the scenario's own demands, which keep their loaders and their stock
    firm: int  # so many of the last demands must stay on time
    free: Floats  # per lot: what supply may take
    laid_out: Flags  # per lot: it has been fetched for a work centre, and is used there before other stock
    lacking: Floats  # per demand: what may be made or bought for it
