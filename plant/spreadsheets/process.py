"""Reads a workbook from standard input, and writes its sheets, or why it is refused, as a pickle.

Calamine lays every sheet out in full and copies a shared text into each cell that names it, so a file of a few
kilobytes can ask for any amount of memory; and it ends the process if it gets none. It therefore runs here, under a
cap.
"""

import contextlib
import io
import pickle
import sys
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from plant.spreadsheets import ods, xlsx
from plant.spreadsheets.marks import Marks
from plant.spreadsheets.sheet import Sheet

Refusal = tuple[str, dict[str, str | int]]  # a text and its facts, for the caller to translate


class TooLarge(Exception):
    pass


def _refusal(template: str, **facts: str | int) -> Refusal:
    return template, facts


def _marks(data: bytes) -> dict[str, Marks] | None:
    """By the name of the sheet. None for xlsb, and for a file so odd that only Calamine makes sense of it."""
    try:
        if not data.startswith(b"PK"):
            from plant.spreadsheets import xls  # here, because xlrd takes as long to load as all the rest

            return xls.read_marks(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return (ods if "content.xml" in archive.namelist() else xlsx).read_marks(archive)
    except (MemoryError, ImportError):
        raise
    except Exception:
        return None


def _sheets(data: bytes, most_cells: int, most_text: int) -> Iterator[Sheet]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    marked = _marks(data)
    cells = text = 0
    for about in workbook.sheets_metadata:
        name = about.name
        values, marks = workbook.get_sheet_by_name(name), (marked or {}).get(name) or Marks()
        height, width = map(max, (last + 1 for last in values.end or (-1, -1)), marks.extent())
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
        rows = values.to_python(skip_empty_area=False)
        if (text := text + sum(len(cell) for row in rows for cell in row if type(cell) is str)) > most_text:
            raise TooLarge(
                _refusal(
                    "The cells hold more than {most:,} MB of text, which is the most that is read.",
                    most=most_text >> 20,
                )
            )
        rows += ([] for _ in range(height - len(rows)))
        for row in rows:
            row += [""] * (width - len(row))
        sheet = Sheet(name, rows, hidden=about.visible != SheetVisibleEnum.Visible, inspected=marked is not None)
        marks.apply(sheet)
        yield sheet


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
