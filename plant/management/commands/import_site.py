from argparse import BooleanOptionalAction
from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from plant.geodata.survey import LINE_CHOICES, BadMap
from plant.management.base import REFUSED, PlantCommand
from plant.models import Plant
from plant.site_import import BUILDINGS, Choices, import_site
from plant.tables import Refused


class Command(PlantCommand):
    help = "Import a plant's roads and buildings from GeoJSON or an OpenStreetMap extract: all of them, or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="a .geojson, .osm or .osm.pbf file, or a lane graph in LIF or of openTCS")
        add("--plant", metavar="CODE", required=True, help="the plant, which must exist")
        add(
            "--box", default="", metavar="W,S,E,N", help="take only what lies inside; write --box=-76.5,... if negative"
        )
        add("--roads", action=BooleanOptionalAction, default=True, help="whether to take the roads")
        add("--buildings", choices=BUILDINGS, default=Choices.buildings, help="their table (default: %(default)s)")
        add("--replace", action="store_true", help="remove the other rows of the tables that the file fills")
        add("--connected-only", action="store_true", help="leave out roads that are cut off from the main network")
        add("--in-metres", action="store_true", help="the GeoJSON file is in the plant's metres, not in degrees")
        add(
            "--lines",
            choices=LINE_CHOICES,
            default=Choices.lines,
            help="how lines that do not say so are driven (default: one way in a lane graph, else both ways)",
        )
        add("--preview", action="store_true", help="say what would change, and change nothing")

    def handle(self, *args: Any, file: Path, plant: str, **options: Any) -> None:
        choices = Choices(**{one.name: options[one.name] for one in fields(Choices) if one.name in options})
        try:
            imported = import_site(plant, file, choices)
        except Plant.DoesNotExist:
            raise CommandError(f"There is no plant '{plant}'.", returncode=REFUSED) from None
        except (BadMap, Refused, OSError) as refusal:
            raise CommandError(f"{refusal}\nNothing was imported.", returncode=REFUSED) from refusal
        for name, counts in imported.tables.items():
            self.stdout.write(
                f"{name}: {counts.created:,} added, {counts.updated:,} changed, {counts.deleted:,} removed."
            )
        for note in imported.notes:
            self.stdout.write(note)
        if choices.preview:
            self.stdout.write("This was a preview. Nothing was changed.")
