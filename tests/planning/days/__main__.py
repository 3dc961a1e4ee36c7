"""Lives many seeds on a database of its own, and prints a line of JSON for each."""

import argparse
import gc
import json
import os
import sys
import time
import traceback
from itertools import product
from pathlib import Path

import django

from tests.planning.days import FOUND_FAULTS


def _parser():
    parser = argparse.ArgumentParser(prog="python -m tests.planning.days", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=int, nargs=2, default=(0, 10), metavar=("FROM", "UNTIL"))
    add("--days", type=int, default=3, help="busy ones; a calm one follows")
    add("--reporting", nargs="+", default=("full", "drivers", "paper"))
    add("--business", nargs="+", default=("demands", "orders"))
    add("--packed", choices=("odd", "orders"), default="odd", help="the seeds or plants with containers and slots")
    add("--diaries", type=Path, metavar="FOLDER", help="for the whole diary of each seed that fails")
    return parser


def _live(works, given):
    from django.db import transaction

    from tests.planning.days.days import Days

    began = time.process_time()
    with transaction.atomic():
        days, fault = Days(works), None
        try:
            days.live(given.days)
        except Exception as error:
            fault = f"day {days.day + 1}, {type(error).__name__}: {error}"
            if given.diaries:
                (given.diaries / f"{works}.txt").write_text("\n".join([*days.clock.diary, traceback.format_exc()]))
        transaction.set_rollback(True)
    seconds = round(time.process_time() - began, 1)
    return {"works": str(works), "fault": fault, "days": days.day + 1, "cpu_s": seconds, **days.haulplan.tally}


def main():
    given = _parser().parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.db import connection
    from django.test.utils import setup_databases, setup_test_environment, teardown_databases

    from tests.planning.days.works import Reporting, Works

    setup_test_environment(debug=False)
    connection.settings_dict["TEST"]["MIGRATE"] = False  # the same tables, seconds sooner
    gc.freeze()
    gc.set_threshold(20_000)
    databases, faults = setup_databases(verbosity=0, interactive=False, serialized_aliases=()), 0
    for seed, reporting, business in product(range(*given.seeds), given.reporting, given.business):
        is_packed = business == "orders" if given.packed == "orders" else bool(seed % 2)
        result = _live(Works(Reporting(reporting), seed, business == "orders", is_packed), given)
        print(json.dumps(result), flush=True)
        faults += bool(result["fault"])
    teardown_databases(databases, verbosity=0)
    return FOUND_FAULTS if faults else 0


if __name__ == "__main__":
    sys.exit(main())
