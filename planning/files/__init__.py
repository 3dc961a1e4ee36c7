"""The engine's two borders with files: a dataset becomes a scenario, and a plan becomes a folder and back."""

from planning.files.plan_folder import PLAN_TABLES, plan_rows, plan_summary, plan_tables, write_plan
from planning.files.reading import read_plan
from planning.files.scenario import build_scenario

__all__ = ["PLAN_TABLES", "build_scenario", "plan_rows", "plan_summary", "plan_tables", "read_plan", "write_plan"]
