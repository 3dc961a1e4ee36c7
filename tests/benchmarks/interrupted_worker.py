"""python -m tests.benchmarks.interrupted_worker SCENARIO SECONDS prints `{request: {stage: [delay, ...]}}` as JSON.

The run is done on a thread, as in the worker of `haulplan serve`, so that the moment of its end is known.
"""

import json
import os
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import django

MOMENTS = 10


def main(files, seconds):
    from django.core.management import call_command

    from planning import services
    from planning.engine.options import Options
    from planning.engine.rehearsal import warm_up
    from planning.models import Run
    from plant.services import import_scenario
    from plant.tables import read_dataset

    def start(search_s):
        run = services.start_planning(plant, Options(seconds=search_s), publish=False)
        return run, worker.submit(services.execute_run, run.pk)

    def wait_while(run, work, condition):
        while not work.done() and condition(run.stage):
            time.sleep(0.02)
            run.refresh_from_db()

    call_command("migrate", verbosity=0)
    warm_up()
    plant, cancel_s, stop_s = import_scenario(read_dataset(files), "plant"), defaultdict(list), {}
    with ThreadPoolExecutor(1) as worker:
        began = time.monotonic()
        assert start(seconds)[1].result(), "the run that is left alone gave no plan"
        whole_s = time.monotonic() - began

        for moment in range(MOMENTS):
            run, work = start(seconds)
            wait([work], whole_s * (moment + 0.5) / MOMENTS)
            run.refresh_from_db()
            stage, asked = run.stage, time.monotonic()
            with suppress(services.RunIsOver):
                services.cancel_run(run)
            work.result()
            if stage:
                cancel_s[stage].append(time.monotonic() - asked)

        run, work = start(3600)
        wait_while(run, work, lambda stage: stage != Run.Stage.SEARCH)
        asked = time.monotonic()
        services.stop_run(run)
        wait_while(run, work, lambda stage: stage == Run.Stage.SEARCH)
        stop_s[Run.Stage.SEARCH.value] = [time.monotonic() - asked]
    print(json.dumps({"Cancel": cancel_s, "Stop": stop_s}))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "haulplan.settings"
    django.setup()
    main(sys.argv[1], float(sys.argv[2]))
