import signal
import time
from typing import Any

from celery import current_app
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import OperationalError, connection
from kombu.exceptions import KombuError

from haulplan.embedded.progress import show_progress
from haulplan.embedded.sign_in import SignIn, first_admin
from haulplan.embedded.supervisor import Supervisor
from haulplan.embedded.web import WebServer

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Command(BaseCommand):
    help = "Run the web server, a worker and the scheduler until Ctrl-C."
    stopping = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="default 127.0.0.1: this machine only")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        web = WebServer(host, port)
        for number in STOP_SIGNALS:
            if number != getattr(signal, "SIGHUP", None) or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._ask_to_stop)
        try:
            with Supervisor() as children:
                self._prepare_database()
                self._check_broker()
                children.begin_work()
                self.start_up(web, children)
                self.say("Ready. Press Ctrl-C to stop.")
                connection.close()
                while True:
                    self.pause()
                    children.revive()
        except KeyboardInterrupt:
            self.say("Stopped.")

    def start_up(self, web: WebServer, children: Supervisor) -> None:
        self.open(web, first_admin(), note="Keep the password: it is not shown again.")
        self.wait_for_worker(children)

    def open(self, web: WebServer, sign_in: SignIn | None, note: str = "") -> None:
        lines = [f"Address:  {web.address}"]
        if sign_in:
            lines += [f"Username: {sign_in.username}", f"Password: {sign_in.password}"]
        lines.append(f"Data:     {settings.DATA_FOLDER}")
        if sign_in and note:
            lines.append(note)
        if web.is_public:
            lines.append("Other machines can reach this address, and its traffic is not encrypted.")
        self.say("\n" + "".join(f"  {line}\n" for line in lines) + "\n")
        web.start()

    def wait_for_worker(self, children: Supervisor, *, first_plans_will_do: bool = False) -> None:
        worker = children.worker
        with show_progress("Compiling the planner (slow on the first start only)") as show:
            while not (worker.ready or (first_plans_will_do and worker.is_compiling_the_search)):
                self.pause()
                if not worker.is_alive:
                    raise CommandError("The worker did not start. Its messages are above.")
                show(worker.compiled)

    def pause(self) -> None:
        """Wait a moment. This is the one place where a signal to stop takes effect, so it cuts nothing in half."""
        time.sleep(0.1)
        if self.stopping:
            raise KeyboardInterrupt

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def _ask_to_stop(self, number: int, frame: object) -> None:
        self.stopping = True
        signal.signal(number, signal.SIG_DFL)  # a second one ends the process at once, and the children follow

    def _prepare_database(self) -> None:
        try:
            call_command("migrate", interactive=False, verbosity=0)
        except OperationalError as error:
            raise CommandError(f"The database cannot be used. Check DATABASE_URL.\n{error}") from error

    def _check_broker(self) -> None:
        try:
            with current_app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
        except KombuError as error:
            raise CommandError(f"Redis does not answer. Check REDIS_URL.\n{error}") from error
