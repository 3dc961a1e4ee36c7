"""Runs a command, and prints its wall seconds, CPU seconds and peak bytes as JSON.

It is a small process of its own because a child's peak memory starts from that of its parent.
"""

import json
import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    began = time.monotonic()
    status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
    wall_s, used = time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        json.dumps([wall_s, used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)])
    )
    sys.exit(status)
