"""The cells of xlsx, xls and ods workbooks."""

import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from plant.tables import limits
from plant.tables.archives import ZIP_ERRORS, open_zip
from plant.tables.mistakes import BadValue
from plant.tables.words import phrase

_SCRIPT = Path(__file__).with_name("workbook_process.py")


class FailedFormula:
    """Stands in a cell whose formula has no result."""

    def __str__(self) -> str:
        return "#ERROR"


def _read_apart(data: bytes) -> Any:
    caps = (limits.WORKBOOK_MEMORY_BYTES, limits.MAX_CELLS, limits.MAX_TEXT_BYTES)
    # -P keeps the script's folder, whose `numbers` would hide Python's own, off the path.
    command = [sys.executable, "-P", str(_SCRIPT), *map(str, caps)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise BadValue(
            phrase(
                "The workbook takes more than {most} s to read. Clear stray cells far from the tables, or save the "
                "tables as CSV files.",
                most=limits.WORKBOOK_SECONDS,
            )
        ) from None
    if not done.returncode:
        return pickle.loads(done.stdout)
    if b"memory" in done.stderr.lower():
        raise BadValue(
            phrase(
                "The workbook needs more than {most:,} MB of memory to read. Clear stray cells far from the tables, "
                "or save the tables as CSV files.",
                most=caps[0] >> 20,
            )
        )
    cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"status {done.returncode}"
    raise BadValue(
        phrase(
            "The workbook could not be read ({cause}). Clear stray cells far from the tables, or save the tables "
            "as CSV files.",
            cause=cause,
        )
    )


def read_sheets(data: bytes) -> Iterator[tuple[str, list[Sequence[Any]]]]:
    """Each sheet's name and rows, from cell A1 on."""
    if data.startswith(b"PK"):
        try:
            open_zip(data).close()
        except ZIP_ERRORS as error:
            raise BadValue(
                phrase("The workbook is damaged or has a password ({cause}). Save it again as .xlsx.", cause=error)
            ) from error
    if isinstance(answer := _read_apart(data), tuple):
        template, facts = answer
        raise BadValue(phrase(template, **facts))
    for name, rows, broken in answer:
        for row, column in broken:
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = FailedFormula()
        yield name, rows


def only_sheet(data: bytes) -> list[Sequence[Any]]:
    filled = [rows for _, rows in read_sheets(data) if rows]
    if len(filled) > 1:
        raise BadValue(phrase("A workbook that is named after a table must hold one sheet. Remove the others."))
    return filled[0] if filled else []
