"""Runs a peer in processes of its own, and scores its routes by the rules that score Haulplan's."""

import pickle
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from planning.engine.plan import Summary
from planning.engine.terrain import Terrain
from tests.benchmarks.peers.posing import choose_loads, itineraries, pose
from tests.benchmarks.session import ROOT, rank
from tests.engine.exact.itineraries import plan_from

OVERRUN, GRACE_S = 10, 60  # a peer is ended after so many times its seconds, and this much more


class Peer(NamedTuple):
    name: str
    imports: str
    set_ups: tuple[str, ...]
    threaded: bool = False

    @property
    def installed(self):
        return find_spec(self.imports) is not None


PEERS = (
    Peer("PyVRP", "pyvrp", ("required", "soft penalties", "prizes")),
    Peer("VROOM", "vroom", ("exploration 5", "exploration 1"), threaded=True),
    Peer("OR-Tools", "ortools", ("cargo and lots", "lots", "tare only")),
)


class Result(NamedTuple):
    set_up: str
    summary: Summary
    seconds: float  # building its model and searching


class PeerFailed(Exception):
    pass


class Contest:
    """One plant without queues, posed once for all peers."""

    def __init__(self, scenario):
        self.scenario, self.terrain = scenario, Terrain(scenario)
        loads, self.on_site = choose_loads(scenario, self.terrain)
        self.job = pose(scenario, self.terrain, loads)

    def run(self, peer, set_up, seconds, seed, cores, limit_s=None):
        """A peer without threads gets a process and a seed for each core, and its best plan counts."""
        seeds, threads = ([seed], cores) if peer.threaded else (range(seed, seed + cores), 1)
        orders = [(f"with_{peer.imports}", (self.job, set_up, seconds, seed, threads)) for seed in seeds]
        results = [
            Result(set_up, self.score(routes).summary, taken_s)
            for routes, taken_s in _in_processes(orders, limit_s or OVERRUN * seconds + GRACE_S)
        ]
        return min(results, key=lambda result: rank(result.summary))

    def score(self, routes):
        plan = plan_from(self.scenario, self.terrain, itineraries(self.job, routes), self.on_site)
        if plan is None:
            raise AssertionError("routes that hold in the peers' model are late in the plant")
        return plan


def _in_processes(orders, limit_s):
    """The answers of those that ended well in time. Raises PeerFailed if none did."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as processes:
        started, answers, deadline = [], [], time.monotonic() + limit_s
        for number, order in enumerate(orders):
            order_file, answer_file = Path(folder, f"order-{number}"), Path(folder, f"answer-{number}")
            order_file.write_bytes(pickle.dumps(order))
            command = [sys.executable, "-m", "tests.benchmarks.peers.worker", order_file, answer_file]
            process = processes.enter_context(subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL))
            processes.callback(process.kill)
            started.append((process, answer_file))
        for process, answer_file in started:
            try:
                status = process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                trouble = f"had no answer after {limit_s:g} s"
                continue
            if status:
                trouble = f"ended with status {status}"
            else:
                answers.append(pickle.loads(answer_file.read_bytes()))
        if not answers:
            raise PeerFailed(trouble)
        return answers
