"""Runs a command, and prints its wall seconds, CPU seconds and peak bytes as JSON. `--timeout N` may come first.

It is a small process of its own because a child's peak memory starts from that of its parent.
"""

import json
import resource
import subprocess
import sys
import time

TIMED_OUT = 124

if __name__ == "__main__":
    timeout_s, command = (float(sys.argv[2]), sys.argv[3:]) if sys.argv[1] == "--timeout" else (None, sys.argv[1:])
    began = time.monotonic()
    try:
        status = subprocess.call(command, stdout=subprocess.DEVNULL, timeout=timeout_s)
    except subprocess.TimeoutExpired:
        status = TIMED_OUT
    wall_s, used = time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        json.dumps([wall_s, used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)])
    )
    sys.exit(status)
