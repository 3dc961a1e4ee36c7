from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from plant.management.base import REFUSED, PlantCommand
from plant.models import MODELS, Plant
from plant.services import code_from, import_scenario
from plant.tables import Refused, read_dataset


class Command(PlantCommand):
    help = "Import a scenario as a plant: all of it, or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("scenario", type=Path, help="a folder of CSV files, a zip of them, or a workbook")
        parser.add_argument(
            "--plant",
            metavar="CODE",
            help="the plant to create, or whose data to replace; by default a new one named after the file",
        )

    def handle(self, *args: Any, scenario: Path, plant: str | None, **options: Any) -> None:
        code = code_from(scenario.resolve().stem) if plant is None else plant
        try:
            dataset = read_dataset(scenario)
            self._warn(dataset.warnings)
            if plant is None and Plant.objects.filter(code=code).exists():
                message = f"There is a plant '{code}' already. Pass --plant {code} to replace its data, or a new code."
                raise CommandError(message, returncode=REFUSED)
            import_scenario(dataset, code, replace=plant is not None)
        except Refused as refusal:
            self._warn(refusal.warnings)
            self.stderr.write("\n".join(map(str, refusal.mistakes)))
            count = len(refusal.mistakes)
            message = f"Nothing was imported: {count:,} mistake{'s' * (count != 1)}."
            raise CommandError(message, returncode=REFUSED) from refusal
        counts = ", ".join(f"{name} {dataset.count(name):,}" for name in MODELS if dataset.count(name))
        self.stdout.write(f"Imported plant '{code}': {counts or 'settings only'}.")

    def _warn(self, warnings: tuple[str, ...]) -> None:
        for warning in warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
