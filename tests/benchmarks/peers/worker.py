"""A peer's own process: python -m tests.benchmarks.peers.worker ORDER ANSWER, both files written by `running`."""

import importlib
import pickle
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    order, answer = map(Path, sys.argv[1:])
    module, arguments = pickle.loads(order.read_bytes())
    solve = importlib.import_module(f"tests.benchmarks.peers.{module}").solve
    began = time.monotonic()
    routes = solve(*arguments)
    answer.write_bytes(pickle.dumps((routes, time.monotonic() - began)))
