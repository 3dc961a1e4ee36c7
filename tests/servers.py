"""Real servers for tests, each started on a free loopback port with its data in a temporary folder."""

import json
import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
from contextlib import closing, contextmanager
from http.cookiejar import CookieJar
from pathlib import Path

import pytest
from urllib3 import encode_multipart_formdata

from plant.tables import write_dataset

ROOT = Path(__file__).parent.parent
COMPILE_S = 900  # a first start compiles every kernel, perhaps on a busy machine
PATIENCE_S = 300  # only a failing test waits this long, so it can allow for a machine with much else to do


def absent(what):
    """Skip a test that lacks its browser or server. In CI that is a failure."""
    message = f"{what} is not installed"
    if os.environ.get("CI"):
        pytest.fail(f"{message}, and CI runs every test", pytrace=False)
    pytest.skip(message)


def find_program(*names, also_in=()):
    path = os.pathsep.join([os.environ.get("PATH", ""), *map(str, also_in)])
    return next(filter(None, (shutil.which(name, path=path) for name in names)), None) or absent(names[0])


def wait_for(condition, seconds=PATIENCE_S):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Haulplan:
    """`haulplan serve` or `haulplan demo`. Inside `with` it has `url` (no last slash), `username` and `password`."""

    def __init__(self, data, command="serve", program=(sys.executable, ROOT / "manage.py"), **environment):
        self.data, self.command, self._program = Path(data), command, program
        self.data.mkdir(parents=True, exist_ok=True)
        self._log = self.data / "output.log"
        inherited = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
        own = {"HAULPLAN_DATA": str(self.data), "DJANGO_SETTINGS_MODULE": "haulplan.settings"}
        self._environment = inherited | own | environment

    def __enter__(self):
        with self._log.open("w") as log:
            arguments = [*self._program, self.command, "--port", "0"]
            self.process = subprocess.Popen(arguments, env=self._environment, stdout=log, stderr=subprocess.STDOUT)
        try:
            wait_for(lambda: "Ready." in self.output or self.process.poll() is not None, COMPILE_S)
            assert self.process.poll() is None, self.output
        except BaseException:
            self.__exit__()
            raise
        printed = dict(re.findall(r"^  (\w+): +(\S+)$", self.output, re.MULTILINE))
        self.url = printed["Address"].rstrip("/")
        self.username, self.password = printed.get("Username"), printed.get("Password")
        return self

    def __exit__(self, *exception):
        _end(self.process)

    @property
    def output(self):
        return self._log.read_text()

    def manage(self, *arguments, check=True):
        """Run another command on the same installation."""
        command = [*self._program, *map(str, arguments)]
        done = subprocess.run(command, env=self._environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0 or not check, done.stderr
        return done

    def sign_in(self):
        return Session(self.url, self.username, self.password)

    def free_names(self):
        """Rename all plants, and all users but the first, so that their codes and names can be used again."""
        with closing(sqlite3.connect(self.data / "haulplan.sqlite3", timeout=PATIENCE_S)) as database, database:
            database.execute("UPDATE plant_plant SET code = 'earlier-' || id")
            database.execute(
                "UPDATE accounts_user SET username = 'earlier-' || id WHERE username != ?", [self.username]
            )


class Session:
    """A signed-in client of the API."""

    def __init__(self, url, username, password):
        self._url, self._cookies = url, CookieJar()
        handlers = urllib.request.HTTPCookieProcessor(self._cookies), urllib.request.ProxyHandler({})
        self._open = urllib.request.build_opener(*handlers).open
        self._open(f"{url}/sign-in/").close()
        form = {"username": username, "password": password, "csrfmiddlewaretoken": self._token, "next": "/admin/"}
        with self._open(f"{url}/sign-in/", urllib.parse.urlencode(form).encode()) as answer:
            assert answer.url == f"{url}/admin/", "the sign-in was refused"

    @property
    def _token(self):
        return next(cookie.value for cookie in self._cookies if cookie.name == "csrftoken")

    def fetch(self, path, body=None, content_type="application/json", language="en", method=None):
        headers = {"X-CSRFToken": self._token, "Content-Type": content_type, "Accept-Language": language}
        with self._open(urllib.request.Request(self._url + path, body, headers, method=method)) as answer:
            return answer.read()

    def get(self, path):
        return json.loads(self.fetch(f"/api/v1/{path}"))

    def post(self, path, **body):
        return json.loads(self.fetch(f"/api/v1/{path}", json.dumps(body).encode()))

    def put(self, path, **body):
        return json.loads(self.fetch(f"/api/v1/{path}", json.dumps(body).encode(), method="PUT"))

    def add_plant(self, code, dataset):
        with tempfile.TemporaryDirectory() as folder:
            write_dataset(dataset, file := Path(folder, "plant.zip"))
            form = encode_multipart_formdata({"code": code, "file": (file.name, file.read_bytes())})
        self.fetch("/api/v1/plants/", *form)

    def follow(self, run, until=lambda run: run["finished_at"]):
        return wait_for(lambda: until(latest := self.get(f"runs/{run['id']}/")) and latest)


@contextmanager
def redis_server():
    """Yield the URL of a Redis of the test's own."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        with _running(command, Path(folder), "Ready to accept connections"):
            yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def postgresql_server(durable=False):
    """Yield the URL of a PostgreSQL of the test's own."""
    initdb = Path(find_program("initdb", also_in=sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)))
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL does not run as root
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        create = [initdb, "-D", "data", "-U", "haulplan", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run(create, cwd=folder, user=user, check=True, capture_output=True)
        command = [initdb.with_name("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        command += [] if durable else ["-F"]
        with _running(command, Path(folder), "ready to accept connections", user=user):
            yield f"postgres://haulplan@127.0.0.1:{port}/postgres"


@contextmanager
def _running(command, folder, ready, user=None):
    log = folder / "log"
    with log.open("w") as file:
        process = subprocess.Popen(command, cwd=folder, user=user, stdout=file, stderr=subprocess.STDOUT)
    try:
        wait_for(lambda: ready in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        yield
    finally:
        _end(process)


def _end(process):
    process.terminate()
    try:
        process.wait(timeout=20)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
