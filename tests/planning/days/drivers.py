"""Drivers, who handle the pieces. Those with a phone do what their page says."""

import math

from tests.planning.days.crew import Member
from tests.planning.days.floor import Fault, Move
from tests.planning.days.phone import Phone
from tests.planning.days.works import DISPATCH, GOODS, SPEED_M_S, STORES

PATIENCE_S = 1500  # for goods that are still being made


class Driver(Member):
    """A task has `action`, `location`, `resource`, `demand`, `quantity` and `collects_from`."""

    is_reporting = True

    def within_reach(self, task):
        """By place: the cargo that it takes over first, and then the shelf."""
        left, sources = task["quantity"], {}
        for place in (*task["collects_from"], task["location"]):
            sources[place] = min(left, self.floor.pieces[place, task["resource"]])
            left -= sources[place]
        return sources

    def is_there(self, task):
        return sum(self.within_reach(task).values()) == task["quantity"]

    def load(self, task, *, is_blind):
        """Gives the pieces that were loaded, and the moves. Damaged ones are scrapped on the spot."""
        resource, sources = task["resource"], self.within_reach(task)
        need, moves = self.floor.needs.get(task["demand"]), []
        if need and (is_blind or any(move.need is need and not move.is_as_planned for move in self.floor.untold)):
            need.loaded_blind += task["quantity"]
        may_be_damaged = task["location"] in STORES and (self.is_reporting or resource in GOODS)
        if may_be_damaged and not task["collects_from"] and self.is_there(task) and self.mishap(0.1):
            damaged = self.random.randint(1, int(task["quantity"]))
            sources[task["location"]] -= damaged
            moves.append(self.floor.move({(task["location"], resource): -damaged}, need))
        moves.append(self.floor.load(self.name, resource, sources, need, is_as_planned=not self.is_reporting))
        self.note(f"loads {sources} {resource} for {task['demand']}, of {task['quantity']:g}")
        return sum(sources.values()), moves

    def unload(self, task, plan):
        resource, location = task["resource"], task["location"]
        quantity = min(task["quantity"], self.floor.pieces[self.name, resource])
        codes = self.haulplan.plan(plan).demands[task["demand"]]["orders"] if location == DISPATCH else [task["demand"]]
        needs = [self.floor.needs[code] for code in codes if code in self.floor.needs]
        self.note(f"unloads {quantity:g} {resource} at {location} for {task['demand']}, of {task['quantity']:g}")
        how = {"is_as_planned": not self.is_reporting}
        return quantity, [self.floor.unload(self.name, location, resource, quantity, needs, **how)]


class PhoneDriver(Driver):
    def __init__(self, days, name):
        super().__init__(days, name)
        self.phone, self.place, self.broken_until = Phone(self), (0.0, 0.0), None

    def shift(self):
        while self.days.is_shift:
            self.phone.look()
            if self.broken_until:
                yield from self._stand_still()
            elif self.phone.is_live and self.phone.page["spare"] and self.random.random() < 0.5:
                self._put_down(self.phone.page["spare"][0])
            elif self.phone.is_out_of_service or not self.phone.tasks:
                yield from self._idle(600)
            elif (early_s := self.clock.until(self.phone.tasks[0]["start_by"])) > 60:
                yield from self._idle(early_s - self.pause(0, 50))
            else:
                yield from self._do(self.phone.tasks[0])
            yield self.pause(0.2, 3)
        self.phone.find_lost()
        if not self.mishap(0.5):  # or the phone lies in a locker until the morning
            self.phone.offline_until = self.clock.now
            self.phone.send()
        elif self.phone.offline_until > self.clock.now:
            self.phone.offline_until = self.days.next_shift

    def _put_down(self, cargo):
        """And tells the dispatcher, who enters it."""
        resource, quantity, location = cargo["resource"], cargo["quantity"], self.random.choice(STORES)
        if (self.name, resource) not in self.floor.doubtful_places() and quantity <= self.floor.pieces[
            self.name, resource
        ]:
            move = self.floor.unload(self.name, location, resource, quantity, [])
            facts = {"loader": self.name, "location": location, "resource": resource, "quantity": quantity}
            self.haulplan.report("dispatcher", self.stamped("received", **facts))
            self.floor.tell(move)

    def _idle(self, most_s):
        self.phone.find_lost()
        known = self.haulplan.published
        yield from self.clock.wait_for(lambda: self.haulplan.published is not known or not self.days.is_shift, most_s)

    def _do(self, task):
        plan = self.phone.page["plan"]
        if self.mishap(0.05) and self.phone.is_live:
            self.note("loses the network")
            self.phone.offline_until = self.clock.after(self.pause(300, 2400))
        if self.place != (task["x"], task["y"]):
            if self.random.random() < 0.6:
                self.phone.tap([self._about("started", plan, task)])
            yield (drive_s := self._drive_s(task)) * (share := self.random.random())
            if self.mishap(0.04):
                return self._break_down()
            if self.mishap(0.06) and self.phone.is_live:
                yield from self._tap_wrongly(plan, task)
            yield drive_s * (1 - share)
            self.place = task["x"], task["y"]
            return None
        yield max(self.clock.until(task["done_by"]) - self.pause(0, 20), self.pause(5, 40))
        if task["action"] == "load":
            yield from self.clock.wait_for(lambda: self.is_there(task) or not self.days.is_shift, PATIENCE_S)
        self.phone.look()
        if self.days.is_shift and self.phone.tasks[:1] == [task] and not self.phone.is_out_of_service:
            self._handle(self.phone.tasks[0], self.phone.page["plan"])
        return None

    def _drive_s(self, task):
        hold_up_s = self.pause(200, 900) if self.mishap(0.07) else 0
        return math.dist(self.place, (task["x"], task["y"])) / SPEED_M_S * self.pause(0.9, 1.5) + hold_up_s

    def _handle(self, task, plan):
        if self.mishap(0.03):
            visit = [one for one in self.phone.tasks if one["visit"] == task["visit"]]
            for one in visit:
                self.phone.strike(one, 0)
            return self.phone.tap([self._about("blocked", plan, one) for one in visit], self._pretend(*visit))
        is_sure = self.phone.is_live and task["resource"] not in self.floor.doubtful_resources()
        if task["action"] == "load":
            handled, moves = self.load(task, is_blind=not self.phone.is_live)
            moves += self.days.proven_by_loading(task) if handled else []
        else:
            handled, moves = self.unload(task, plan)
            if handled < task["quantity"] and is_sure:
                raise Fault(f"invented: {self.name} is to unload {task['quantity']:g} and has {handled:g}")
        self.phone.strike(task, handled)
        if handled < task["quantity"]:
            return self.phone.tap([self._about("short", plan, task, quantity=handled)], *moves)
        if self.phone.tasks and self.phone.is_live and len(moves) == 1 and self.mishap(0.05):
            self.note("the tap is lost")
            return self.phone.lose(self._about("done", plan, task), *moves)
        return self.phone.tap([self._about("done", plan, task)], *moves)

    def _tap_wrongly(self, plan, task):
        """Undo must take back just that, and offer the task again."""
        self.phone.look()
        if self.phone.page["plan"] != plan or self.phone.tasks[:1] != [task]:
            return
        is_done = self.random.random() < 0.7
        wrong, pretence = self._about("done", plan, task) if is_done else self.stamped("breakdown"), self._pretend(task)
        self.phone.tap([wrong])
        yield self.pause(2, 90)
        self.phone.look()
        if self.phone.page["undo"] != [wrong["key"]]:
            raise Fault(f"undo would take back {self.phone.page['undo']}, and not {wrong['key']}")
        self.phone.tap([self.stamped("reversal", reverses=wrong["key"])], pretence)
        self.phone.look()
        if self.phone.page["plan"] == plan == self.haulplan.published.number and task not in self.phone.tasks:
            raise Fault(f"lost: after undo {self.name} is not offered task {task['task']} again")

    def _pretend(self, *tasks):
        """No piece moves, and Haulplan has a wrong idea of these tasks."""
        places = [(place, task["resource"]) for task in tasks for place in (self.name, task["location"])]
        places += [(place, task["resource"]) for task in tasks for place in task["collects_from"]]
        places += self.days.all_of_production() if any(task["resource"] not in GOODS for task in tasks) else []
        self.floor.untold.append(move := Move(dict.fromkeys(places, 0), self.floor.needs.get(tasks[0]["demand"])))
        return move

    def _break_down(self):
        self.broken_until, self.place = self.clock.after(self.pause(600, 7000)), (-1.0, -1.0)
        self.floor.halted.add(self.name)
        self.phone.tap([self.stamped("breakdown")])

    def _stand_still(self):
        yield from self.clock.wait_for(lambda: not self.days.is_shift, self.clock.until(self.broken_until))
        if self.days.is_shift:
            self.broken_until = None
            self.floor.halted.remove(self.name)
            self.phone.tap([self.stamped("repaired")])

    def _about(self, kind, plan, task, **facts):
        facts |= {"planned_quantity": task["quantity"]} if kind in ("done", "short") else {}
        return self.stamped(kind, plan=plan, task=task["task"], **facts)

    def to_do(self):
        """None if the phone is cut off, or shows only the cargo of an earlier plan."""
        page = self.haulplan.next_tasks(self.name) if self.phone.is_live else None
        return page["tasks"] if page and page["plan"] == self.haulplan.published.number else None
