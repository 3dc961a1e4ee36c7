"""Reads a workbook from standard input, and writes its sheets, or why it is refused, as a pickle.

Calamine lays every sheet out in full and copies a shared text into each cell that names it, so a file of a few
kilobytes can ask for any amount of memory; and it ends the process if it gets none. It therefore runs here, under a
cap. This is a script that imports nothing of Haulplan, so that it starts in a few hundredths of a second.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

Sheet = tuple[str, list[list[Any]], list[tuple[int, int]]]  # its name, its rows, and where formulas have no result
Refusal = tuple[str, dict[str, str | int]]  # a text and its facts, for the caller to translate

_BROKEN_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?:[^>]* t="e"[^>]*>|(?![^>]* t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


class TooLarge(Exception):
    pass


def _refusal(template: str, **facts: str | int) -> Refusal:
    return template, facts


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _xlsx_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = {
        link.get("Id"): link.get("Target", "") for link in ElementTree.XML(archive.read("xl/_rels/workbook.xml.rels"))
    }
    for sheet in ElementTree.XML(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((links[value] for key, value in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _broken_cells(data: bytes) -> dict[str, list[tuple[int, int]]]:
    """Per sheet of an xlsx file, the row and column of each formula that failed or was never worked out.

    Calamine gives these as empty, which would pass for a default.
    """
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {
            name: [(int(row) - 1, _column_index(letters)) for letters, row in _BROKEN_CELL.findall(xml)]
            for name, xml in _xlsx_sheets(archive)
            if b't="e"' in xml or b"<f" in xml
        }


def _sheets(data: bytes, most_cells: int, most_text: int) -> Iterator[Sheet]:
    broken = _broken_cells(data)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    cells = text = 0
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        if (cells := cells + height * width) > most_cells:
            raise TooLarge(
                _refusal(
                    "Sheet '{name}' spans {height:,} rows and {width:,} columns, and at most {most_cells:,} cells are "
                    "read in all. Clear stray cells.",
                    name=name,
                    height=height,
                    width=width,
                    most_cells=most_cells,
                )
            )
        rows = sheet.to_python(skip_empty_area=False)
        if (text := text + sum(len(cell) for row in rows for cell in row if type(cell) is str)) > most_text:
            raise TooLarge(
                _refusal(
                    "The cells hold more than {most:,} MB of text, which is the most that is read.",
                    most=most_text >> 20,
                )
            )
        yield name, rows, broken.get(name, [])


def _cap_memory(size: int) -> None:
    with contextlib.suppress(ImportError, ValueError):  # Windows has no such cap, and a lower one may be in force
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def main(memory: int, most_cells: int, most_text: int) -> None:
    _cap_memory(memory)
    answer: list[Sheet] | Refusal
    try:
        answer = list(_sheets(sys.stdin.buffer.read(), most_cells, most_text))
    except TooLarge as error:
        answer = error.args[0]
    except MemoryError:
        raise
    except BaseException as error:  # a panic in Calamine's Rust code is no Exception
        answer = _refusal(
            "The workbook is damaged or has a password ({cause}). Save it again as .xlsx.", cause=str(error)
        )
        if "limit exceeded" in str(error).lower():  # newer releases of Calamine have a wider cap of their own
            answer = _refusal(
                "A sheet spans more than {most_cells:,} cells, which is the most that is read. Clear stray cells.",
                most_cells=most_cells,
            )
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
