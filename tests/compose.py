"""Starts what docker-compose.yml names as plain processes, for want of a Docker engine.

Commands, health checks, variables and the order of starting all come from the file. Only addresses and paths are
replaced, and the images of PostgreSQL and Redis by the servers that the caller gives.
"""

import os
import re
import secrets
import shlex
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path
from urllib.parse import urlsplit

import requests
import yaml

from tests.servers import COMPILE_S, ROOT, _end, free_port, wait_for

HOST = "haulplan.example"


def example_variables():
    return dict(re.findall(r"^(\w+)=(.*)$", (ROOT / ".env.example").read_text(), re.MULTILINE))


def read_compose(variables):
    """The services, with `${NAME:-default}`, `${NAME:?message}` and `$$` filled in as Compose does."""

    def fill(found):
        name, sign, rest = found.groups()
        if name and sign == "?" and not variables.get(name):
            raise LookupError(rest)
        return (variables.get(name) or rest) if name else "$"

    def filled(node):
        if isinstance(node, dict):
            return {key: filled(value) for key, value in node.items()}
        if isinstance(node, list):
            return [filled(value) for value in node]
        return re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)\}", fill, node) if isinstance(node, str) else node

    return filled(yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"])


class Stack:
    """Inside `with`, every service is healthy. `variables` are further lines of `.env`."""

    def __init__(self, folder, database, redis, **variables):
        self.folder, self.port, self.processes = Path(folder), free_port(), {}
        self._database, self._redis = database, redis
        own = {name: secrets.token_hex(32) for name in ("HAULPLAN_SECRET_KEY", "POSTGRES_PASSWORD")}
        self._variables = example_variables() | own | {"HAULPLAN_ALLOWED_HOSTS": HOST} | variables
        self.services = read_compose(self._variables)

    def __enter__(self):
        order = TopologicalSorter({name: service.get("depends_on", ()) for name, service in self.services.items()})
        order.prepare()
        try:
            while order.is_active():
                names = order.get_ready()
                for name in names:
                    if "build" in self.services[name]:
                        self._start(name)
                for name in names:
                    self._wait_for(name)
                order.done(*names)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            _end(process)

    def output(self, name):
        return (self.folder / f"{name}.log").read_text()

    def is_healthy(self, name):
        kind, *command = self.services[name]["healthcheck"]["test"]
        command = {"CMD": command, "CMD-SHELL": ["sh", "-c", *command]}[kind]
        return subprocess.run(command, env=self._environment(name), capture_output=True).returncode == 0

    def run(self, *command, **variables):
        """As `docker compose exec web`."""
        environment = self._environment("web") | variables
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def create_admin(self, name):
        password = secrets.token_hex(12)
        command = "haulplan", "createsuperuser", "--no-input", "--username", name, "--email", ""
        self.run(*command, DJANGO_SUPERUSER_PASSWORD=password)
        return password

    def _start(self, name):
        command = shlex.split(self.services[name]["command"])
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen(
                command, cwd=self.folder, env=self._environment(name), stdout=log, stderr=subprocess.STDOUT
            )

    def _wait_for(self, name):
        process = self.processes.get(name)
        if "healthcheck" in self.services[name]:
            wait_for(lambda: self.is_healthy(name) or (process and _has_ended(process)), COMPILE_S if process else 20)
            assert process is None or process.poll() is None, self.output(name)
        else:
            assert process.wait(timeout=COMPILE_S) == 0, self.output(name)

    def _environment(self, name):
        service = self.services[name]
        inherited = {key: os.environ[key] for key in ("HOME", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME") if key in os.environ}
        given = (self._variables if "env_file" in service else {}) | service["environment"]
        moved = {"DATABASE_URL": self._database, "REDIS_URL": self._redis}
        moved["HAULPLAN_PULSE_FILE"] = str(self.folder / f"{name}.pulse")
        container = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "HAULPLAN_DATA": str(self.folder / "data"),
            "PORT": str(self.port),
            "PGPORT": str(urlsplit(self._database).port),
            "GUNICORN_CMD_ARGS": f"--bind 127.0.0.1:{self.port}",
        }
        return inherited | {key: moved.get(key, value) for key, value in given.items()} | container


def _has_ended(process):
    try:
        process.wait(timeout=0.3)
    except subprocess.TimeoutExpired:
        return False
    return True


class Visitor:
    """A browser, as the web service sees it through a proxy that ends HTTPS."""

    def __init__(self, stack):
        self._url, self._http, self.cookies = f"http://127.0.0.1:{stack.port}", requests.Session(), {}
        self._http.trust_env = False
        self._http.headers.update({"Host": HOST, "X-Forwarded-Proto": "https", "Origin": f"https://{HOST}"})

    def request(self, method, path, headers=(), **options):
        # By hand, because the library would send no secure cookie over this last, plain stretch.
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        headers = {"Cookie": cookies, "X-CSRFToken": self.cookies.get("csrftoken"), **dict(headers)}
        answer = self._http.request(
            method, self._url + path, headers=headers, allow_redirects=False, timeout=300, **options
        )
        self.cookies |= answer.cookies.get_dict()
        return answer

    def sign_in(self, username, password):
        self.request("GET", "/sign-in/")
        answer = self.request("POST", "/sign-in/", data={"username": username, "password": password})
        assert answer.status_code == 302, f"the sign-in was refused with status {answer.status_code}"
        return answer

    def api(self, path, body=None):
        answer = self.request("GET" if body is None else "POST", f"/api/v1/{path}", json=body)
        assert answer.ok, answer.text
        return answer.json()

    def follow(self, run, seconds=120):
        return wait_for(lambda: (latest := self.api(f"runs/{run['id']}/"))["finished_at"] and latest, seconds)
