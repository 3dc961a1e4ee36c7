"""The cache of compiled kernels, and the engine without a compiler."""

import json
import os
import subprocess
import sys

from numba.core.compiler_lock import global_compiler_lock

from planning.engine.jit import clock, fingerprint
from tests.engine.random_scenarios import random_scenario
from tests.support import planned

CALLEE = """
from planning.engine.jit import inline
FACTOR = 2
UNUSED = 1

@inline
def scaled(x):
    return x * FACTOR
"""
CALLER = """
from planning.engine.jit import kernel

@kernel
def run(x):
    return scaled(x) + 1
"""
INTERPRETED = """
from tests.engine.random_scenarios import random_scenario
from tests.support import planned
print([planned(random_scenario(seed), iterations=5).summary.tonne_km for seed in (1, 3)])
"""


def key(callee):
    first = {"__name__": "callee"}
    exec(callee, first)
    second = {"__name__": "caller", "scaled": first["scaled"]}
    exec(CALLER, second)
    return fingerprint.of_function(second["run"])


def test_a_kernel_is_compiled_again_when_a_function_or_constant_of_another_module_changes():
    assert len({key(CALLEE), key(CALLEE.replace("= 2", "= 3")), key(CALLEE.replace("x *", "x +"))}) == 3


def test_comments_and_what_a_kernel_does_not_use_leave_it_in_the_cache():
    assert key("# A comment\n" + CALLEE.replace("UNUSED = 1", "UNUSED = 5")) == key(CALLEE)


def test_without_the_compiler_small_plants_get_the_same_plans():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    said = subprocess.run([sys.executable, "-c", INTERPRETED], env=environment, capture_output=True, text=True)
    assert said.returncode == 0, said.stderr
    compiled = [planned(random_scenario(seed), iterations=5).summary.tonne_km for seed in (1, 3)]
    assert json.loads(said.stdout) == compiled
    assert any(compiled)


def test_the_clock_of_the_search_stands_while_a_kernel_is_compiled():
    with global_compiler_lock:
        before_s = clock.now_s()
        sum(range(10_000))
        assert clock.now_s() == before_s
    assert clock.now_s() > before_s
