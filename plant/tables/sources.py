"""Finds the tables in a folder, a zip or a workbook."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath

from plant.spreadsheets.sheet import Sheet
from plant.tables import archives, limits, naming, sheets, workbooks
from plant.tables.cells import Given
from plant.tables.declarations import TABLES
from plant.tables.decoding import clean, decode, legacy_encoding, unicode_encoding
from plant.tables.mistakes import BadValue, Report
from plant.tables.naming import TABLE_NAMES
from plant.tables.options import ALL
from plant.tables.schema import fold, suggest
from plant.tables.words import phrase

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = TEXT_SUFFIXES + WORKBOOK_SUFFIXES

Files = dict[str, Callable[[], bytes]]


def read_tables(path: Path, report: Report) -> dict[str, Given]:
    """The tables found at `path`. If it cannot be read at all, `report` says why and is closed."""
    try:
        if path.is_dir():
            files: Files = {item.name: partial(archives.read_file, item) for item in sorted(path.iterdir())}
            found = list(_from_files(files, report))
        elif path.suffix.lower() in TEXT_SUFFIXES and report.options.tables != ALL:
            found = list(_from_files({path.name: partial(archives.read_file, path)}, report))
        elif path.suffix.lower() in TEXT_SUFFIXES and path.exists():
            raise BadValue(
                phrase("This is one table. Give the folder that holds all the tables, a zip of it, or a workbook.")
            )
        else:
            found = list(_from_archive(path.name, archives.read_file(path), report))
        if not found and not report.mistakes and (wanted := report.options.only):
            raise BadValue(phrase("The table {table} was not found here. Name its file or sheet so.", table=wanted))
        if not found and not report.mistakes:
            raise BadValue(
                phrase("No table was found here. Name the files or sheets {tables}.", tables=", ".join(TABLES))
            )
    except (OSError, BadValue) as error:
        cause = (
            phrase("This cannot be read: {cause}.", cause=error.strerror or error)
            if isinstance(error, OSError)
            else str(error)
        )
        report.refuse(path.name or str(path), cause)
        report.close()
    return {given.table.name: given for given in found}


def is_scenario(folder: Path) -> bool:
    """Whether a folder has the one table that every scenario has."""
    names = (item.name.partition(".")[0] for item in folder.glob("*") if item.suffix.lower() in TABLE_SUFFIXES)
    return any(naming.declared(name) == "settings" for name in names)


def _from_archive(name: str, data: bytes, report: Report) -> Iterator[Given]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):  # .xls
        yield from _from_workbook(name, data, report)
        return
    try:
        with archives.open_zip(data) as archive:
            if archives.is_workbook(archive):
                yield from _from_workbook(name, data, report)
                return
            members = [member for member in archive.infolist() if not member.is_dir()]
            files: Files = {
                archives.name_of(member).replace("\\", "/"): partial(archives.read_member, archive, member)
                for member in members
            }
            if len(files) < len(members):
                raise BadValue(phrase("The zip holds two files of the same name. Pack it again."))
            yield from _from_files(files, report)
    except archives.ZIP_ERRORS as error:
        raise BadValue(
            phrase("This is no zip or workbook, or it is damaged or has a password ({cause}).", cause=error)
        ) from error


def _is_litter(path: PurePosixPath) -> bool:
    """Whether an operating system or an office program left this file."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts)
    return hidden or path.name.lower() in ("thumbs.db", "desktop.ini")


def _is_aside(path: PurePosixPath) -> bool:
    """Whether this is a note, a picture or the like: neither its ending nor its name is that of a table."""
    if path.suffix.lower() in (".csv", ".tsv", ".zip", *WORKBOOK_SUFFIXES):
        return False
    name = clean(path.stem)
    return not (any(table in fold(name) for table in TABLE_NAMES) or suggest(name, TABLE_NAMES))


def _from_files(files: Files, report: Report) -> Iterator[Given]:
    paths = {name: path for name in files if not _is_litter(path := PurePosixPath(name))}
    if len(paths) > 1 or report.options.tables == ALL:
        paths = {name: path for name, path in paths.items() if not _is_aside(path)}
    if len(paths) == 1:
        [(name, path)] = paths.items()
        if path.suffix.lower() in WORKBOOK_SUFFIXES and not naming.declared(path.stem):
            yield from _from_workbook(name, files[name](), report)
            return
    texts: dict[str, bytes] = {}
    books = []
    for name, path in paths.items():
        if path.suffix.lower() in WORKBOOK_SUFFIXES and not _is_named(name, report):
            books.append(name)
        elif path.suffix.lower() not in TABLE_SUFFIXES:
            report.warn(
                name, phrase("This is not a CSV file and was not read.{hint}", hint=suggest(path.stem, TABLE_NAMES))
            )
        elif table := naming.claim(path.stem.removesuffix(".csv"), name, report, alone=len(paths) == 1):
            try:
                data = files[name]()
                if path.suffix.lower() in WORKBOOK_SUFFIXES or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                    yield _from_named_workbook(table, data, report)
                elif len(data) + sum(map(len, texts.values())) > limits.MAX_TEXT_BYTES:
                    raise BadValue(
                        phrase("The files have more than {most:,} MB together.", most=limits.MAX_TEXT_BYTES >> 20)
                    )
                else:
                    texts[table] = data
            except OSError as error:
                report.give_up(
                    table, phrase("The file '{name}' cannot be read: {cause}.", name=name, cause=error.strerror)
                )
            except BadValue as problem:
                report.give_up(table, str(problem))
    yield from _from_texts(texts, report)
    complain = report.warn if report.sources else report.refuse  # beside named tables, a stray file stops nothing
    for name in books:
        try:
            yield from _from_workbook(name, files[name](), report, beside=True)
        except OSError as error:
            complain(name, phrase("This cannot be read: {cause}.", cause=error.strerror))
        except BadValue as problem:
            complain(name, str(problem))


def _from_texts(files: dict[str, bytes], report: Report) -> Iterator[Given]:
    encodings = {table: unicode_encoding(data) for table, data in files.items()}
    legacy = legacy_encoding(files[table] for table, encoding in encodings.items() if not encoding)
    for table, data in files.items():
        try:
            text = decode(data, encodings[table] or legacy)
        except BadValue as problem:
            report.give_up(table, str(problem))
            continue
        if not text.strip():
            report.warn(
                table, phrase("The file is empty, without even a header. It was taken as a table with no rows.")
            )
        if not encodings[table] and (word := re.search(r"\w*[^\x00-\x7f]\w*", text)):
            message = phrase(
                "The file was read as {legacy}, which gives '{word}'. If that is wrong, save it as UTF-8.",
                legacy=legacy,
                word=word[0][:40],
            )
            report.warn(table, message)
        yield sheets.from_text(report.options.declared(table), text, report)


def _filled_sheets(data: bytes) -> list[Sheet]:
    return [sheet for sheet in workbooks.read_sheets(data) if sheet.rows]


def _only_sheet(filled: list[Sheet]) -> Sheet | None:
    """A hidden sheet beside it mostly holds the lists that its cells offer."""
    shown = [sheet for sheet in filled if not sheet.hidden or naming.declared(sheet.name)] or filled
    return shown[0] if len(shown) == 1 else None


def _from_named_workbook(table: str, data: bytes, report: Report) -> Given:
    filled = _filled_sheets(data) or [Sheet("")]
    if not (only := _only_sheet(filled)):
        raise BadValue(phrase("A workbook that is named after a table must hold one sheet. Remove the others."))
    for other in filled:
        if other is not only:
            report.warn(table, phrase("The sheet '{name}' is hidden, and was not read.", name=other.name))
    return sheets.from_sheet(report.options.declared(table), only, report)


def _from_workbook(name: str, data: bytes, report: Report, *, beside: bool = False) -> Iterator[Given]:
    """`beside` other files, a workbook that repeats their tables is a copy or a plan, and is passed over."""
    filled, stem = _filled_sheets(data), PurePosixPath(name).stem
    only = _only_sheet(filled)
    titles = [naming.title_of_sheet(stem, sheet, report) if sheet is only else sheet.name for sheet in filled]
    if repeated := [table for table in naming.clashes(titles, report) if _is_named(report.sources[table], report)]:
        message = phrase("This was not read, since '{first}' has the same table.", first=report.sources[repeated[0]])
        report.warn(name, message)
        return
    for title in titles:
        sheet = filled.pop(0)  # its cells are let go as soon as it is read
        source = name if title != sheet.name else f"{name}: {title}" if beside else title
        if table := naming.claim(title, source, report, alone=sheet is only and not beside):
            yield sheets.from_sheet(report.options.declared(table), sheet, report)


def _is_named(file: str, report: Report) -> bool:
    path = PurePosixPath(file)
    return path.suffix.lower() in TABLE_SUFFIXES and bool(naming.known(path.stem.removesuffix(".csv"), report))
