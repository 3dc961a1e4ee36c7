"""What `haulplan plan` writes on request, besides the plan's folder."""

import argparse
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.files.plan_workbook import write_plan_workbook
from plant.tables.staging import staged
from plant.tables.words import phrase

_ENDINGS = {"workbook": ".xlsx", "geojson": ".geojson"}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workbook", type=Path, metavar="FILE", help="also write the plan as an .xlsx workbook")
    parser.add_argument("--geojson", type=Path, metavar="FILE", help="also write its drives and locations as .geojson")


@dataclass(frozen=True)
class Exports:
    workbook: Path | None
    geojson: Path | None

    def check(self, source: Path) -> None:
        """Raise ValueError now, and not after the search."""
        for option, ending in _ENDINGS.items():
            if path := getattr(self, option):
                if path.suffix.lower() != ending or path.is_dir():
                    raise ValueError(f"--{option}: name a file that ends in {ending}.")
                if path.resolve() == source.resolve():
                    raise ValueError(f"--{option}: this is the scenario itself. Name another file.")
                try:
                    nearest = next(folder for folder in path.absolute().parents if folder.exists())
                    tempfile.TemporaryDirectory(dir=nearest).cleanup()
                except OSError as error:
                    raise ValueError(f"--{option}: '{path}' cannot be written: {error.strerror}.") from error

    def write(self, scenario: Scenario, plan: Plan, settings: Mapping[str, Any]) -> bool:
        """Whether all were written. Each file is whole or untouched."""
        from planning.files.plan_geojson import no_origin, plan_geojson  # here, because it loads Numba

        try:
            if self.geojson:
                with staged(self.geojson.parent) as scratch:
                    (scratch / self.geojson.name).write_bytes(plan_geojson(scenario, plan, settings))
                if settings["origin_lat"] is None:
                    print(phrase("note: {text}", text=no_origin()), file=sys.stderr)
            if self.workbook:
                with staged(self.workbook.parent) as scratch, (scratch / self.workbook.name).open("wb") as file:
                    write_plan_workbook(scenario, plan, file, settings)
        except (OSError, ValueError) as error:
            print(phrase("The plan was written, but an export was not: {cause}", cause=error), file=sys.stderr)
            return False
        return True
