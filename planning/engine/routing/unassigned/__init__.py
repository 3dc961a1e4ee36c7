"""The error log (rule 9): why each quantity is not there on time, whichever method made the routes."""

from planning.engine.routing.unassigned.idle import prospects, within_reach
from planning.engine.routing.unassigned.log import explain, fits_no_loader

__all__ = ["explain", "fits_no_loader", "prospects", "within_reach"]
