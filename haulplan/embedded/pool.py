"""One worker process that serves several queues as if each had a worker of its own."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery.concurrency.base import BasePool, apply_target
from celery.concurrency.thread import ApplyResult


class ThreadsPerQueue(BasePool):
    """Gives each queue `concurrency` threads. They share the compiled kernels, which a second process would load again.

    The worker's prefetch must be unlimited, or messages that wait in one queue would keep out those of another.
    """

    body_can_be_buffer = True
    signal_safe = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._threads: dict[str, ThreadPoolExecutor] = defaultdict(lambda: ThreadPoolExecutor(self.limit))

    def on_apply(
        self, target: Any, args: Any, kwargs: Any = None, callback: Any = None, accept_callback: Any = None, **rest: Any
    ) -> ApplyResult:
        _name, _id, request, *_message = args
        threads = self._threads[request["delivery_info"]["routing_key"]]
        return ApplyResult(threads.submit(apply_target, target, args, kwargs, callback, accept_callback))

    def on_stop(self) -> None:
        for threads in self._threads.values():
            threads.shutdown(cancel_futures=True)
