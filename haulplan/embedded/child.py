"""The worker, its second compiler or the scheduler, as a child of `haulplan serve`.

It lives as long as its standard input is open, so it ends with its parent however that one ends. The worker takes jobs
once it has read a line there. On its standard output it tells how far compiling has come, a word or a fraction a line.
"""

import os
import sys
import threading
import warnings
from functools import partial
from pathlib import Path
from typing import Any

RUNS_AT_ONCE = 3  # of each queue


def take_standard_input() -> int:
    """Move the parent's pipe to a descriptor of its own.

    On Windows, a library that loads looks at standard input, and hangs while a thread waits there.
    """
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def end_with_parent(pipe: int, may_work: threading.Event) -> None:
    while os.read(pipe, 1024):
        may_work.set()
    os._exit(0)  # a run that is cut short has written no half plan, and the sweep takes it up again


def main(role: str) -> None:
    may_work = threading.Event()
    threading.Thread(target=end_with_parent, args=[take_standard_input(), may_work], daemon=True).start()
    to_parent = os.fdopen(os.dup(sys.stdout.fileno()), "w", buffering=1)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    # Imported only now: it takes seconds, in which the parent may already have gone.
    if role == "compiler":
        from planning.engine.rehearsal import warm_up_beside

        warm_up_beside()
        return

    import django
    from celery.exceptions import SecurityWarning
    from celery.signals import worker_ready
    from django.conf import settings

    from haulplan.celery import app

    django.setup()
    if role == "scheduler":
        app.Beat(loglevel="WARNING", quiet=True).run()
        return

    from haulplan.embedded.compiling import compile_kernels
    from haulplan.embedded.pool import ThreadsPerQueue
    from haulplan.embedded.supervisor import READY

    def tell_ready(sender: Any, **signal: object) -> None:
        if settings.REDIS_CLIENT_URL:
            sender.pool.share_queues(sender)
        print(READY, file=to_parent)

    compile_kernels(tell=partial(print, file=to_parent))
    may_work.wait()
    worker_ready.connect(tell_ready)
    warnings.simplefilter("ignore", SecurityWarning)  # about root, which is the caller's choice and usual in containers
    # Threads, because kernels release the GIL and a pool of processes could outlive this one.
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    pool = {"pool": ThreadsPerQueue, "concurrency": RUNS_AT_ONCE, "prefetch_multiplier": 0}
    app.conf.update(CELERY_WORKER_DISABLE_PREFETCH=False)  # it counts the jobs of all queues together
    app.Worker(loglevel="WARNING", quiet=True, **pool, **alone).start()


if __name__ == "__main__":
    main(sys.argv[1])
