"""One worker process that serves several queues as if each had a worker of its own."""

import threading
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery.concurrency.base import BasePool, apply_target
from celery.concurrency.thread import ApplyResult

LOOK_EVERY_S = 0.2


class ThreadsPerQueue(BasePool):
    """Gives each queue `concurrency` threads. They share the compiled kernels, which a second process would load again.

    The worker's prefetch must be unlimited, or messages that wait in one queue would keep out those of another.
    """

    body_can_be_buffer = True
    signal_safe = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._threads: dict[str, ThreadPoolExecutor] = defaultdict(lambda: ThreadPoolExecutor(self.limit))
        self._jobs, self._full, self._lock = Counter[str](), set[str](), threading.Lock()
        self._consumer: Any = None

    def share_queues(self, consumer: Any) -> None:
        """From now on, leave a queue to other workers while all its threads are busy."""
        self._consumer = consumer
        consumer.timer.call_repeatedly(LOOK_EVERY_S, consumer.call_soon, [self._listen_where_free])

    def on_apply(
        self, target: Any, args: Any, kwargs: Any = None, callback: Any = None, accept_callback: Any = None, **rest: Any
    ) -> ApplyResult:
        _name, _id, request, *_message = args
        queue = request["delivery_info"]["routing_key"]
        with self._lock:
            self._jobs[queue] += 1
        self._listen_where_free()
        job = self._threads[queue].submit(apply_target, target, args, kwargs, callback, accept_callback)
        job.add_done_callback(lambda job: self._end_job(queue))
        return ApplyResult(job)

    def on_stop(self) -> None:
        for threads in self._threads.values():
            threads.shutdown(cancel_futures=True)

    def _end_job(self, queue: str) -> None:
        with self._lock:
            self._jobs[queue] -= 1

    def _listen_where_free(self) -> None:
        """Only on the consumer's thread."""
        if self._consumer:
            full = {queue for queue, count in self._jobs.items() if count >= self.limit}
            for queue in full - self._full:
                self._consumer.cancel_task_queue(queue)
            for queue in self._full - full:
                self._consumer.add_task_queue(queue)
            self._full = full
