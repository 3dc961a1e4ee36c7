"""The error log (rule 9): why each quantity is not there on time, whichever method made the routes."""

from planning.engine.delivery.reasons.idle import prospects, within_reach
from planning.engine.delivery.reasons.log import explain

__all__ = ["explain", "prospects", "within_reach"]
