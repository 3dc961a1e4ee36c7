"""The works' time. Everybody on the floor is a generator that yields the seconds until they next act."""

import heapq
from datetime import UTC, datetime, timedelta
from itertools import count

GLANCE_S = 19.7  # how often somebody who waits looks up


class Clock:
    def __init__(self, now):
        self.now, self.diary = now.astimezone(UTC), []
        self._turns, self._order = [], count()

    def note(self, who, what):
        self.diary.append(f"{self.now:%d %H:%M:%S.%f}"[:-3] + f" {who}: {what}")

    def start(self, actor, after_s=0.0):
        heapq.heappush(self._turns, (self.after(max(after_s, 0.0)), next(self._order), actor))

    def steps_until(self, end):
        """Yields after each act."""
        while self._turns and self._turns[0][0] <= end:
            time, _, actor = heapq.heappop(self._turns)
            self.now = max(self.now, time)
            if (seconds := next(actor, None)) is not None:
                self.start(actor, seconds)
            yield
        self.now = max(self.now, end.astimezone(UTC))

    def after(self, seconds):
        return self.now + timedelta(seconds=seconds)

    def until(self, moment):
        """Seconds, and 0 if it has passed."""
        return max((as_time(moment) - self.now).total_seconds(), 0.0)

    def wait_for(self, condition, most_s):
        end = self.after(most_s)
        while not condition() and self.now < end:
            yield GLANCE_S
        return condition()


def as_time(moment):
    return datetime.fromisoformat(moment) if isinstance(moment, str) else moment
