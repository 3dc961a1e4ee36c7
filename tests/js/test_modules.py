"""Makes the unit tests of the JavaScript modules a part of the suite."""

import subprocess

from tests.servers import ROOT, find_program


def test_the_unit_tests_of_the_javascript_pass():
    done = subprocess.run([find_program("npm"), "test"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
