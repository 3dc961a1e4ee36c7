"""Files read for a plant that has data, and checked together with what stays of it."""

from dataclasses import replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from plant.tables import degrees, keeping
from plant.tables.cells import Given
from plant.tables.dataset import Dataset
from plant.tables.declarations import TABLES
from plant.tables.mistakes import Mistake, Refused, Report, abridge
from plant.tables.options import ALL, GIVEN, ROWS
from plant.tables.reading import SETTING_NAMES, check_tables, read_settings
from plant.tables.schema import fold
from plant.tables.shorthands import spell_out
from plant.tables.sources import read_tables
from plant.tables.words import phrase


def read_over(path: Path, report: Report, stored: Dataset) -> Dataset:
    """The plant as the files would leave it, by the report's options. Raises `Refused`."""
    found = read_tables(path, report)
    options = report.options
    if options.keep and options.tables == GIVEN:
        keeping.pass_over_empty(found, stored, report)
    if options.tables != ALL:
        found |= {name: keeping.stored_rows(name, stored, report) for name in TABLES if name not in report.sources}
    try:
        if options.keep:
            dataset = _check_keeping(found, report, stored)
        else:
            # Roads and buildings that stay keep their place on Earth and their credit, unless the files give others.
            stays = any(stored.count(name) and name not in report.sources for name in degrees.DRAWN)
            kept = {name: stored.settings[name] for name in ("origin_lat", "origin_lon", "map_credit") if stays}
            dataset = check_tables(found, report, kept)
    except Refused as refusal:
        raise Refused(map(_without_stored_row, refusal.mistakes), _of_files(report)) from None
    return replace(dataset, warnings=_of_files(report))


def _check_keeping(found: dict[str, Given], report: Report, stored: Dataset) -> Dataset:
    settings = found["settings"] = _with_stored_settings(found.get("settings"), stored, report)
    zone = ZoneInfo(read_settings(replace(settings, report=Report()), ())["time_zone"] or "UTC")
    partners = {}
    for name in (name for name in found if name in report.sources and name not in ("settings", *report.unread)):
        spell_out(found[name])
        partners[name] = keeping.pair_with_stored(found[name], stored, zone)
        found[name] = keeping.with_stored_columns(found[name], stored, partners[name])
    if report.options.keep == ROWS:
        return _check_with_stored_rows(found, partners, report, stored)
    return check_tables(found, report)


def _check_with_stored_rows(
    found: dict[str, Given], partners: dict[str, keeping.Partners], report: Report, stored: Dataset
) -> Dataset:
    """The stored row of one that is skipped comes back, and all is checked again."""
    mistakes, warnings, skipped = list(report.mistakes), list(report.warnings), list[Mistake]()
    while True:
        tables = {name: keeping.with_stored_rows(found[name], stored, partners[name]) for name in partners}
        copies = {name: replace(given, cells=dict(given.cells)) for name, given in (found | tables).items()}
        try:
            outcome: Dataset | Refused = check_tables(copies, report)
        except Refused as refusal:
            outcome = refusal
        count = sum(map(len, partners.values()))
        for name in partners:
            numbers = {one.row or 0 for one in report.skipped if one.table == name}
            partners[name] = keeping.without_rows(found[name], partners[name], numbers)
        if count == sum(map(len, partners.values())):
            break
        left = {(name, number) for name in partners for number in found[name].rows}
        skipped += (one for one in report.skipped if (one.table, one.row) not in left)
        report.mistakes = [one for one in mistakes if one.row is None or (one.table, one.row) in left]
        report.warnings = list(warnings)
    if isinstance(outcome, Refused):
        raise outcome
    report.skipped += skipped
    return outcome


def _with_stored_settings(given: Given | None, stored: Dataset, report: Report) -> Given:
    """A setting that has a row with no value is reset."""
    if given and (not {"setting", "value"} <= given.cells.keys() or "settings" in report.unread):
        return given
    named = {SETTING_NAMES.get(fold(str(title))) for title in (given.cells["setting"] if given else ())}
    positions = [at for at, name in enumerate(stored.columns("settings")["setting"]) if name not in named]
    others = keeping.stored_rows("settings", stored, report, positions)
    if not given:
        return others
    cells: Any = {name: [*given.cells[name], *others.cells[name]] for name in others.cells}
    return replace(given, rows=[*given.rows, *others.rows], cells=cells)


def _of_files(report: Report) -> tuple[str, ...]:
    return tuple(abridge(one for one in report.warnings if (one.row or 0) >= 0))


def _without_stored_row(mistake: Mistake) -> Mistake:
    if (mistake.row or 0) >= 0:
        return mistake
    message = phrase("A row that the plant already has would no longer hold. {cause}", cause=mistake.message)
    return replace(mistake, row=None, message=message)
