"""A whole installation whose parts a test may stop, kill and start again."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import psycopg
from celery import Celery

from plant.tables import write_dataset
from tests.mail_server import mail_server
from tests.servers import Haulplan, find_program, free_port, wait_for

LOST_AFTER_S = 3
LATE_WORKER = """
import datetime, sys
from django.utils import timezone
timezone.now = lambda now=timezone.now: now() - datetime.timedelta(hours=1)
from haulplan.celery import app
app.worker_main(sys.argv[1:])
"""
VALIDATE_ALL = """
from planning.engine.validation import validate
from planning.models import Plan
from planning.services import load_plan
for plan in Plan.objects.all():
    validate(*load_plan(plan))
"""


class Server:
    """Keeps its port and folder over a restart. It is ended as a crash would end it."""

    def __init__(self, command, folder, ready, crash, user=None):
        self._command, self._folder, self._ready, self._crash, self._user = command, folder, ready, crash, user

    def __enter__(self):
        log = Path(self._folder, "log")
        with log.open("w") as file:
            self._process = subprocess.Popen(self._command, cwd=self._folder, user=self._user, stdout=file, stderr=file)
        wait_for(lambda: self._ready in log.read_text() or self._process.poll() is not None)
        assert self._process.poll() is None, log.read_text()
        return self

    def __exit__(self, *exception):
        self._process.send_signal(self._crash)
        self._process.wait()

    @contextmanager
    def down(self):
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()


class Installation(ExitStack):
    """PostgreSQL, Redis, a mail server and `haulplan serve`, with a sweep that is quick to act."""

    def start(self):
        self._start_postgresql()
        self._start_redis()
        mail_port, self.mails = self.enter_context(mail_server())
        environment = {
            "DATABASE_URL": self.database_url,
            "REDIS_URL": self.redis_url,
            "EMAIL_URL": f"smtp://127.0.0.1:{mail_port}",
            "HAULPLAN_URL": "https://haulplan.example",
            "HAULPLAN_LOST_AFTER_S": str(LOST_AFTER_S),
            "HAULPLAN_SWEEP_EVERY_S": "0.5",
            "HAULPLAN_VISIBILITY_TIMEOUT_S": "1",
        }
        self.haulplan = self.enter_context(Haulplan(self._folder(), **environment))
        self.api = self.haulplan.sign_in()

    def add_plants(self, **datasets):
        for code, dataset in datasets.items():
            write_dataset(dataset, self.haulplan.data / code)
        commands = [f"call_command('import_scenario', {str(self.haulplan.data / code)!r})" for code in datasets]
        self.haulplan.manage("shell", "-c", "\n".join(["from django.core.management import call_command", *commands]))

    def validate_plans(self):
        self.haulplan.manage("shell", "-c", VALIDATE_ALL)

    def connect(self):
        return psycopg.connect(self.database_url)

    def sql(self, statement, *values):
        with self.connect() as database:
            cursor = database.execute(statement, values)
            return cursor.fetchall() if cursor.description else None

    def celery(self):
        """A client of the same broker."""
        app = Celery(broker=self.redis_url, set_as_current=False)
        app.conf.broker_transport_options = {"global_keyprefix": "haulplan:", "visibility_timeout": 1}
        return app

    @property
    def worker(self):
        children = psutil.Process(self.haulplan.process.pid).children()
        return next(child for child in children if child.cmdline()[-1:] == ["worker"])

    @contextmanager
    def another_worker(self):
        """One of `plans` with a single thread, as on a second machine, whose clock is an hour behind."""
        command = [sys.executable, "-c", LATE_WORKER, "worker", "--queues=plans", "--pool=threads", "--concurrency=1"]
        with subprocess.Popen(command, env=self.haulplan._environment, stdout=subprocess.DEVNULL) as process:
            try:
                wait_for(
                    lambda: self.sql("SELECT 1 FROM monitoring_presence WHERE process LIKE %s", f"%:{process.pid}")
                )
                yield
            finally:
                process.kill()

    def _folder(self):
        return self.enter_context(tempfile.TemporaryDirectory())

    def _start_postgresql(self):
        initdb = Path(find_program("initdb", also_in=sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)))
        folder, port, user = self._folder(), free_port(), "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        create = [initdb, "-D", "data", "-U", "haulplan", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run(create, cwd=folder, user=user, check=True, capture_output=True)
        command = [initdb.with_name("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F"]
        server = Server(command, folder, "ready to accept connections", signal.SIGQUIT, user)
        self.database, self.database_url = self.enter_context(server), f"postgres://haulplan@127.0.0.1:{port}/postgres"

    def _start_redis(self):
        port = free_port()
        command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        server = Server(command, self._folder(), "Ready to accept connections", signal.SIGKILL)
        self.redis, self.redis_url = self.enter_context(server), f"redis://127.0.0.1:{port}/0"
