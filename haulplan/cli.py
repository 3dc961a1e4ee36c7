"""The `haulplan` command. `plan` needs no Django; every other command is one of Django's."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

HELP = """\
Haulplan plans the deliveries inside a plant: a timed task list for every loader.

usage: haulplan COMMAND [OPTIONS]

  plan SCENARIO --out FOLDER   plan from files, with no database
  demo                         a sample plant, planned, in the browser
  serve                        the web application, with its worker and scheduler
  simulate                     play the published plan of a running demo, with delays and a breakdown
  help                         list all other commands

`haulplan COMMAND --help` gives a command's options, and `haulplan --version` the version."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Each branch imports only what it needs, to start quickly."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the console cannot show must not fail a command
    match arguments:
        case [] | ["-h" | "--help"]:
            print(HELP)
        case ["--version" | "version"]:
            from importlib.metadata import version

            print(f"haulplan {version('haulplan')}")
        case ["plan", *_] | ["help", "plan"]:
            # Imports and tables make many objects and few cycles; looking for those took a sixth of a short run.
            gc.set_threshold(200_000)
            atexit.register(gc.freeze)
            from haulplan.plan_command import run

            return run(arguments[1:] if arguments[0] == "plan" else ["--help"])
        case _:
            from django.core.management import execute_from_command_line

            os.environ.setdefault("DJANGO_SETTINGS_MODULE", "haulplan.settings")
            execute_from_command_line(["haulplan", *arguments])
    return 0
