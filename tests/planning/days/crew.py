"""What everybody at the works has in common."""

from random import Random


class Member:
    def __init__(self, days, name):
        self.days, self.name = days, name
        self.works, self.clock, self.floor, self.haulplan = days.works, days.clock, days.floor, days.haulplan
        self.random = Random(f"{days.works} {name}")
        self._reports = 0

    def note(self, what):
        self.clock.note(self.name, what)

    def mishap(self, chance):
        return not self.days.is_calm and self.random.random() < chance

    def pause(self, least_s, most_s):
        return self.random.uniform(least_s, most_s)

    def stamped(self, kind, **facts):
        self._reports += 1
        return {"kind": kind, "key": f"{self.name}-{self._reports}", "time": self.clock.now} | facts
