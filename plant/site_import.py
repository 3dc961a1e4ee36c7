"""Roads and buildings from a map file into a plant: all of them, or nothing."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from plant.bulk import Counts, apply_changes
from plant.editing import editing
from plant.geodata.codes import Row, settle_codes
from plant.geodata.files import read_map
from plant.geodata.rows import SiteRows, lay_out
from plant.geodata.survey import BadMap, Box, Survey
from plant.import_records import record_import
from plant.models import Plant, rows_of
from plant.services import export_scenario
from plant.tables import SETTINGS, TABLES
from plant.tables.frame import Frame
from plant.tables.merging import Changes

BUILDINGS = ("facilities", "obstacles", "none")


class Outdated(Exception):
    """The plant's data has changed since the preview."""


@dataclass(frozen=True)
class Choices:
    box: str = ""
    roads: bool = True
    buildings: str = "facilities"  # one of `BUILDINGS`
    replace: bool = False
    connected_only: bool = False
    in_metres: bool = False
    preview: bool = False
    revision: int | None = None  # that the plant must still have
    lines: str = "auto"  # one of `LINE_CHOICES`


@dataclass(frozen=True)
class Imported:
    tables: dict[str, Counts]
    notes: list[str]
    credit: str
    origin_lat: float | None
    origin_lon: float | None
    revision: int


def import_site(code: str, path: Path, choices: Choices, user: User | None = None, source: str = "") -> Imported:
    """Raises `BadMap`, `Refused`, `Outdated` and `Plant.DoesNotExist`. A preview does it all, and takes it back."""
    box = Box.parse(choices.box) if choices.box.strip() else None
    survey = Survey(box, choices.roads, choices.buildings != "none", not choices.in_metres, choices.lines)
    read_map(path, survey)
    with editing(code) as plant:
        if choices.revision not in (None, plant.revision):
            raise Outdated(_("The plant's data has changed since the preview. Preview the file again."))
        frame = (
            None if plant.origin_lat is None or plant.origin_lon is None else Frame(plant.origin_lat, plant.origin_lon)
        )
        site = lay_out(survey, frame, connected_only=choices.connected_only)
        if not site.roads and not site.buildings:
            raise BadMap(" ".join([_("Nothing is left to import."), *site.notes]))
        notes, settings = list(site.notes), _settings(plant, site)
        if site.frame and not frame and plant.locations.exists():
            notes.append(
                _(
                    "The plant had no origin, so its locations now count from the south-west corner of this map. "
                    "If they were measured from another point, set origin_lat and origin_lon first."
                )
            )
        tables = _tables(plant, site, choices)
        occupied = [name for name in tables if not choices.replace and rows_of(plant, name).exists()]
        changes = Changes(settings, replace=tables) if choices.replace else Changes(settings, upsert=tables)
        stored = None if choices.preview else export_scenario(plant)
        outcome = apply_changes(code, changes, user)
        if site.unnamed and any(name in occupied and counts.created for name, counts in outcome.tables.items()):
            notes.append(
                _(
                    "The file gives no codes, so what lies elsewhere is added beside what the plant has. "
                    "If it is a new version of an earlier file, choose to replace."
                )
            )
        before = plant.revision
        plant.refresh_from_db()
        if stored and plant.revision != before:
            record_import(plant, user, source or path.name, stored, export_scenario(plant))
        transaction.set_rollback(choices.preview)
    revision = before if choices.preview else plant.revision
    notes += outcome.warnings
    return Imported(outcome.tables, notes, plant.map_credit, plant.origin_lat, plant.origin_lon, revision)


def _settings(plant: Plant, site: SiteRows) -> dict[str, Any]:
    settings: dict[str, Any] = {"origin_lat": site.frame.lat, "origin_lon": site.frame.lon} if site.frame else {}
    if site.credit not in plant.map_credit:  # rows from the earlier source may remain
        credits = filter(None, (site.credit, plant.map_credit))
        settings["map_credit"] = "; ".join(credits)[: SETTINGS["map_credit"].max_length]
    return settings


def _tables(plant: Plant, site: SiteRows, choices: Choices) -> dict[str, list[Row]]:
    """Only those for which the file has rows, so that a file of buildings never empties the roads."""
    tables = {"roads": _coded(plant, "roads", site.roads, site, choices)} if site.roads else {}
    if site.buildings:
        names = TABLES[choices.buildings].names
        rows = tables[choices.buildings] = _coded(plant, choices.buildings, site.buildings, site, choices)
        if choices.replace and choices.buildings == "facilities":
            sent = {row["code"] for row in rows}
            in_use = rows_of(plant, "facilities").filter(locations__isnull=False).distinct().values(*names)
            rows += (row for row in in_use if row["code"] not in sent)
    return tables


def _coded(plant: Plant, table: str, rows: list[Row], site: SiteRows, choices: Choices) -> list[Row]:
    """The rows with their codes in this plant. A building that the file gives no name keeps the one that it has."""
    names = TABLES[table].names
    rows = [{name: value for name, value in row.items() if name in names and value != ""} for row in rows]
    if not site.unnamed:
        return rows
    stored = list(rows_of(plant, table).values(*{name for row in rows for name in row}))
    return settle_codes(rows, site.unnamed, stored, () if choices.replace else (row["code"] for row in stored))
