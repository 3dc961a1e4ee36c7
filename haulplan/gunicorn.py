"""For `gunicorn --config python:haulplan.gunicorn`. Gunicorn itself reads PORT and GUNICORN_CMD_ARGS."""

import gc
import os
from importlib import import_module

wsgi_app = "haulplan.wsgi"
# Few processes with many threads, because each process keeps its own copy of the plans that it has read.
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
worker_class = "gthread"
threads = 8
# Longer than a proxy keeps an idle connection. The default, 2 s, closes one just as the page's next poll is sent on it.
keepalive = 75
graceful_timeout = 8  # Docker kills a container 10 s after asking it to stop
preload_app = True  # which also puts Gunicorn's own lines under Django's settings for logs
control_socket_disable = True


def when_ready(server: object) -> None:
    """Import the views once for all processes, and not during each one's first request."""
    import_module("haulplan.urls")
    gc.freeze()  # the collector would touch, and so copy, every shared page
    gc.set_threshold(50_000)  # reading a plan makes a million objects and no cycles
