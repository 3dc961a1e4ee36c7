from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from django.core.management import CommandError, CommandParser

from accounts.models import Change
from plant.importing.files import read_for, report_for, store
from plant.management.base import REFUSED, PlantCommand
from plant.models import MODELS, Plant
from plant.services import code_from
from plant.tables import TABLES, Refused
from plant.tables.arguments import add_read_options, read_options
from plant.tables.differences import losses
from plant.tables.mistakes import BadValue
from plant.tables.options import ALL, GIVEN, KEEPS
from plant.tables.times import parse_time


def _time_of_count(text: str | None, zone: str) -> datetime | None:
    try:
        return parse_time(text, ZoneInfo(zone)) if text else None
    except BadValue as error:
        raise CommandError(f"--counted-at: {error}", returncode=REFUSED) from error


class Command(PlantCommand):
    help = "Import a scenario as a plant: all of it, or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("scenario", type=Path, help="a folder of CSV files, a zip of them, or a workbook")
        parser.add_argument(
            "--plant",
            metavar="CODE",
            help="the plant to create, or whose data to replace; by default a new one named after the file",
        )
        parser.add_argument(
            "--tables",
            choices=[ALL, GIVEN, *TABLES],
            metavar="WHICH",
            help=f"what to replace: {ALL} (the default), those {GIVEN} in the files, or one table by its name",
        )
        parser.add_argument(
            "--keep",
            choices=KEEPS,
            help="change only what the files bring: keep the columns and settings that they lack, or the rows too",
        )
        parser.add_argument(
            "--counted-at",
            metavar="TIME",
            help="when the stock was counted, on the plant's clock; by default at a new start, or else now",
        )
        add_read_options(parser)

    def handle(self, *args: Any, scenario: Path, plant: str | None, **options: Any) -> None:
        code = code_from(scenario.resolve().stem) if plant is None else plant
        try:
            stored = Plant.objects.filter(code=code).first()
            reading = read_for(stored, scenario, report_for(stored, read_options(options)))
            dataset = reading.dataset
            self._warn(dataset.warnings)
            if plant is None and stored:
                message = f"There is a plant '{code}' already. Pass --plant {code} to replace its data, or a new code."
                raise CommandError(message, returncode=REFUSED)
            counted_at = _time_of_count(options.get("counted_at"), dataset.settings["time_zone"])
            written = store(
                reading, code, replace=plant is not None, source=scenario.resolve().name, counted_at=counted_at
            )
        except Refused as refusal:
            self._warn(refusal.warnings)
            self.stderr.write("\n".join(map(str, refusal.mistakes)))
            count = len(refusal.mistakes)
            message = f"Nothing was imported: {count:,} mistake{'s' * (count != 1)}."
            raise CommandError(message, returncode=REFUSED) from refusal
        if stored and written.revision != stored.revision:
            line = written.history.filter(action=Change.Action.IMPORT).first()
            self._warn(losses(line.differences if line else ()))
        for row in reading.skipped:
            self.stderr.write(f"Skipped: {row}", self.style.WARNING)
        counts = ", ".join(f"{name} {dataset.count(name):,}" for name in MODELS if dataset.count(name))
        self.stdout.write(f"Imported plant '{code}': {counts or 'settings only'}.")

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
