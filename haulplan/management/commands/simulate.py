import os
import signal
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any
from urllib.parse import quote, urlsplit
from uuid import uuid4

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, transaction

from accounts.models import Membership, Role, User
from accounts.tokens import issue_token
from haulplan.management.commands.demo import PLANT_CODE
from haulplan.simulation.client import LOOPBACK, ApiFailed, Client
from haulplan.simulation.shift import MARK, Script, Shift
from planning.api.ledger.live import FASTEST
from plant.models import Plant


def between(least: float, most: float, kind: type = float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := kind(text)) <= most:
            raise ArgumentTypeError(f"{text} is not between {least:g} and {most:g}")
        return value

    return number


class Command(BaseCommand):
    help = "Carry out the published plan through the API, with delays and breakdowns. The reports stay in the ledger."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("plant", nargs="?", default=PLANT_CODE, help=f"its code; default {PLANT_CODE}")
        add("--url", default="http://127.0.0.1:8000", help="default %(default)s. Another machine needs HAULPLAN_TOKEN")
        add("--speed", type=between(0.1, FASTEST), default=30, help="the plant's seconds in a real one; default 30")
        add("--seed", type=int, default=0)
        add("--delay-percent", type=between(0, 100), default=20, help="the most by which work overruns; default 20")
        add("--breakdowns", type=between(0, 1000, int), default=1, help="default 1")
        add("--repair-minutes", type=between(1, 1e5), default=30, help="default 30")
        add("--minutes", type=between(0.1, 1e6), help="end after so many of the plant's; default: when all is done")
        add("--replans", choices=("publish", "wait", "ignore"), default="publish", help="what to do with a proposal")
        add("--force", action="store_true", help="also if the plant's last report is a real one")

    def handle(self, *args: Any, plant: str, url: str, force: bool, **options: Any) -> None:
        try:
            address = urlsplit(url)
        except ValueError as error:
            raise CommandError(f"{url} is not an address: {error}.") from error
        if address.scheme not in ("http", "https") or not address.hostname:
            raise CommandError(f"{url} is not an address like http://127.0.0.1:8000.")
        script = Script(**{field.name: options[field.name] for field in fields(Script)})
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the user and token are removed
        with _token(plant, address.hostname) as token:
            api, plant = Client(url, token), quote(plant, safe="")
            shift = Shift(api, plant, script, self.stdout.write)
            try:
                last = api.ask(f"plants/{plant}/ledger/?page_size=1")["results"]
                if last and not last[0]["key"].startswith(MARK) and not force:
                    raise CommandError(
                        "This plant has real reports, and simulated ones would stay among them. See --force."
                    )
                figures = shift.play()
            except ApiFailed as error:
                raise CommandError(str(error)) from error
            except KeyboardInterrupt:
                self.stdout.write(f"Stopped after {shift.sent} reports. Run it again to go on.")
                return
        on_time = f"{figures['deliveries_on_time']} of {figures['deliveries']}"
        self.stdout.write(f"Sent {shift.sent} reports. Deliveries on time: {on_time}.")


@contextmanager
def _token(code: str, host: str) -> Iterator[str]:
    """The given one, or that of a dispatcher of this installation who exists only while the simulation runs."""
    if token := os.environ.get("HAULPLAN_TOKEN"):
        yield token
        return
    if host not in LOOPBACK:
        raise CommandError(f"Set HAULPLAN_TOKEN to the API token of a dispatcher at {host}.")
    try:
        plant = Plant.objects.get(code=code)
    except (Plant.DoesNotExist, DatabaseError) as error:
        raise CommandError(f"This installation has no plant “{code}”. Name one, or start `haulplan demo`.") from error
    with transaction.atomic():
        user = User.objects.create_user(f"simulator-{uuid4().hex[:6]}")
        Membership.objects.create(user=user, plant=plant, role=Role.DISPATCHER)
        token = issue_token(user, "Simulation")
    try:
        yield token
    finally:
        user.delete()
