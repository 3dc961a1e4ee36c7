"""A station for each job of a shop, and the order of work on each work centre."""

from planning.engine.production.scheduling.building import construct
from planning.engine.production.scheduling.search import improve
from planning.engine.production.scheduling.timing import haul_s, latest_starts

__all__ = ["construct", "haul_s", "improve", "latest_starts"]
