"""The options of the commands that read a scenario."""

from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from plant.tables.options import ALL, CONVENTIONS, GIVEN, ReadOptions

_HELP = {
    "date_order": "what comes first in a date like 03/04/2027, if its column does not show it",
    "decimal_mark": "that of a number like 1,234, if its column does not show it",
    "clock_change": "read a time that the clocks skip or repeat by the clock before or after the change",
}


def add_read_options(parser: ArgumentParser) -> None:
    skip = "leave out rows with mistakes, and those that rest on them, and list them with the plan"
    parser.add_argument("--skip-bad-rows", action="store_true", help=skip)
    for name, choices in CONVENTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", choices=choices, help=_HELP[name])


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """From the arguments of a command or the fields of a request."""
    asked = {name: given[name] for name in ("tables", "keep", "skip_bad_rows", *CONVENTIONS) if given.get(name)}
    return ReadOptions(**{"tables": GIVEN if "keep" in asked else ALL, **asked})
