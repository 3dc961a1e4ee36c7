from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from plant.management.base import REFUSED, PlantCommand
from plant.models import Plant
from plant.services import export_scenario
from plant.tables import write_dataset


class Command(PlantCommand):
    help = "Write a plant's master data as a scenario."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("scenario", type=Path, help="the folder, .zip or .xlsx to write")
        parser.add_argument("--plant", metavar="CODE", help="needed if there are several")

    def handle(self, *args: Any, scenario: Path, plant: str | None, **options: Any) -> None:
        plants = {one.code: one for one in Plant.objects.all()}
        if plant is None and len(plants) == 1:
            [plant] = plants
        if plant not in plants:
            problem = "Name the plant with --plant." if plant is None else f"There is no plant '{plant}'."
            raise CommandError(f"{problem} The plants are: {', '.join(plants) or 'none yet'}.", returncode=REFUSED)
        try:
            write_dataset(export_scenario(plants[plant]), scenario)
        except (OSError, ValueError) as error:
            raise CommandError(f"{scenario} was not written: {error}", returncode=REFUSED) from error
        self.stdout.write(f"Wrote plant '{plant}' to {scenario}.")
