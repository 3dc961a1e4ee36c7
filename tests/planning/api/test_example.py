"""What needs a real server: the manual's example, and the cap that the server itself puts on an upload."""

import os
import re
import shlex
import subprocess
import sys
from http.client import HTTPConnection

from plant.tables import limits
from tests.servers import ROOT, find_program


def test_the_manuals_example_prints_what_it_shows(server):
    [script] = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/running/api.md").read_text(encoding="utf-8"), re.DOTALL)
    bash, *_ = map(find_program, ("bash", "curl", "jq"))
    command = f'haulplan() {{ {shlex.join([sys.executable, str(ROOT / "manage.py")])} "$@"; }}\n'
    given = {"SITE": server.url, "NAME": server.username, "HAULPLAN_DATA": str(server.data), "no_proxy": "*"}
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    environment |= given | {"DJANGO_SETTINGS_MODULE": "haulplan.settings"}
    arguments = [bash, "-euo", "pipefail", "-c", command + script]
    done = subprocess.run(arguments, env=environment, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.splitlines() == re.findall(r"^# (.*)$", script, re.MULTILINE)


def test_the_server_refuses_a_large_upload_before_any_of_it_is_sent(server):
    connection = HTTPConnection(server.url.removeprefix("http://"), timeout=60)
    connection.request("POST", "/api/v1/plants/", headers={"Content-Length": str(limits.MAX_UPLOAD_BYTES + 1)})
    assert connection.getresponse().status == 413
    connection.close()
