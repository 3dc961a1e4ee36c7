"""All that is done with runs and plans. Views, commands and Celery tasks only call these."""

from planning.services.comparisons import read_comparison, start_comparison
from planning.services.crew import assist_run
from planning.services.execution import execute_run
from planning.services.nightly import change_nightly, failed_replan, next_replan, read_nightly, tick_nights
from planning.services.plans import load_plan, publish_plan
from planning.services.replans import CannotReplan, start_queue_resolution, start_replan
from planning.services.runs import CannotSteer, RunIsOver, cancel_run, start_planning, stop_run
from planning.services.snapshots import load_scenario
from planning.services.sweep import sweep_runs

__all__ = [
    "CannotReplan",
    "CannotSteer",
    "RunIsOver",
    "assist_run",
    "cancel_run",
    "change_nightly",
    "execute_run",
    "failed_replan",
    "load_plan",
    "load_scenario",
    "next_replan",
    "publish_plan",
    "read_comparison",
    "read_nightly",
    "start_comparison",
    "start_planning",
    "start_queue_resolution",
    "start_replan",
    "stop_run",
    "sweep_runs",
    "tick_nights",
]
