"""The compose file's workers on a plant, for tests and benchmarks of one plan on several workers."""

import re
from contextlib import contextmanager

from tests.compose import Stack, Visitor
from tests.servers import postgresql_server, redis_server


@contextmanager
def two_workers(folder, scenario_path):
    """Yield the stack and a signed-in visitor. The plant's code is `plant`."""
    with postgresql_server() as database, redis_server() as redis:
        stack = Stack(folder, database, redis)
        del stack.services["scheduler"], stack.services["worker-quick"]
        with stack:
            stack.run("haulplan", "import_scenario", str(scenario_path), "--plant", "plant")
            visitor = Visitor(stack)
            visitor.sign_in("admin", stack.create_admin("admin"))
            yield stack, visitor


def parts_searched_and_lost(visitor, run):
    log = " ".join(line["message"] for line in visitor.api(f"runs/{run['id']}/log/")["results"])
    found = re.search(r"searched: ([\d,]+); lost: ([\d,]+)", log)
    return tuple(int(figure.replace(",", "")) for figure in found.groups()) if found else (0, 0)
