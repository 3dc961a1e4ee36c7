"""The cells of xlsx, xls and ods workbooks."""

import os
import pickle
import subprocess
import sys
from typing import Any

from plant.spreadsheets.sheet import Sheet
from plant.tables import limits
from plant.tables.archives import ZIP_ERRORS, open_zip
from plant.tables.mistakes import BadValue
from plant.tables.words import phrase


def _read_apart(data: bytes) -> Any:
    caps = (limits.WORKBOOK_MEMORY_BYTES, limits.MAX_CELLS, limits.MAX_TEXT_BYTES)
    command = [sys.executable, "-P", "-m", "plant.spreadsheets.process", *map(str, caps)]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        done = subprocess.run(
            command, input=data, env=env, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=False
        )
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


def read_sheets(data: bytes) -> list[Sheet]:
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
    return answer
