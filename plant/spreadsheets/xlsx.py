"""The marks of an xlsx file."""

import posixpath
import re
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from plant.spreadsheets.marks import PERCENT, Marks, Placeholders, changes_meaning
from plant.spreadsheets.sheet import Place

_BUILT_IN = {"9": PERCENT, "10": PERCENT}
_TRUE = ("1", "true")
_SIGNS_OF_MARKS = (rb"<f[ >/]", rb":f[ >/]", rb"""t=["']e["']""", rb"""hidden=["'][1t]""", rb"mergeCell ")


def read_marks(archive: ZipFile) -> dict[str, Marks]:
    names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}  # 1C writes SharedStrings.xml

    def part(path: str) -> bytes:
        return archive.read(names[posixpath.normpath(posixpath.join("/xl", path))[1:].lower()])

    book = ElementTree.XML(part("workbook.xml"))
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.XML(part("_rels/workbook.xml.rels"))}
    formats = _formats(ElementTree.XML(part("styles.xml"))) if "xl/styles.xml" in names else {}
    awaits_calculation = any(one.get("fullCalcOnLoad") in _TRUE for one in book.iterfind("{*}calcPr"))
    signs = [*_SIGNS_OF_MARKS, rb""" s=["'](?:%s)["']""" % "|".join(formats).encode()]
    found = {}
    for sheet in book.iterfind(".//{*}sheet"):
        xml = part(next(targets[value] for key, value in sheet.items() if key.endswith("}id")))
        if any(re.search(sign, xml) for sign in signs):  # many times quicker than the scan
            found[sheet.get("name", "")] = _Scan(formats, awaits_calculation).read(xml)
    return found


def _formats(styles: ElementTree.Element) -> dict[str, str]:
    """The number format of each style that changes what a number means."""
    own = {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = (one.get("numFmtId", "") for one in styles.iterfind("{*}cellXfs/{*}xf"))
    codes = (own.get(number) or _BUILT_IN.get(number, "") for number in used)
    return {str(style): code for style, code in enumerate(codes) if changes_meaning(code)}


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


class _Scan:
    """One pass over a sheet. Tags may have a prefix, and rows and cells may leave out their positions."""

    def __init__(self, formats: dict[str, str], awaits_calculation: bool) -> None:
        self.formats, self.awaits_calculation = formats, awaits_calculation
        self.marks, self.placeholders = Marks(), Placeholders()
        self.row = self.column = -1
        self.kind = ""
        self.result: list[str] | None = None
        self.parser = expat.ParserCreate()

    def read(self, xml: bytes) -> Marks:
        self.parser.StartElementHandler = self._start
        self.parser.Parse(xml, True)
        self.marks.pending += self.placeholders.places()
        return self.marks

    def _start(self, tag: str, given: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                self.column = _column(given["r"].rstrip("0123456789")) if "r" in given else self.column + 1
                self.kind = given.get("t", "n")
                if self.kind == "e":
                    self.marks.failed.append((self.row, self.column))
                elif number_format := self.formats.get(given.get("s", "0")):
                    self.marks.formats[self.row, self.column] = number_format
            case "v" | "t" if self.parser.EndElementHandler:
                self.result = []
                self.parser.CharacterDataHandler = self.result.append
            case "f" if self.kind not in ("", "e"):
                self.result, self.parser.EndElementHandler = None, self._end_within_formula
            case "row":
                self.row, self.column = int(given.get("r", self.row + 2)) - 1, -1
                if given.get("hidden") in _TRUE:
                    self.marks.hidden_rows.append(range(self.row, self.row + 1))
            case "col" if given.get("hidden") in _TRUE:
                self.marks.hidden_columns.append(range(int(given["min"]) - 1, int(given["max"])))
            case "mergeCell":
                corners = given["ref"].replace("$", "").split(":")
                self.marks.merged.append((_place(corners[0]), _place(corners[-1])))
            case "extLst":  # its formulas are those of validations, not of cells
                self.kind = ""

    def _end_within_formula(self, tag: str) -> None:
        self.parser.CharacterDataHandler = None
        if tag.rpartition(":")[2] != "c":
            return
        self.parser.EndElementHandler = None
        place, result = (self.row, self.column), "".join(self.result or ())
        if self.result is None or not (result or self.kind == "str"):
            self.marks.pending.append(place)
        elif self.awaits_calculation:
            self.placeholders.note(place, is_blank=result in ("", "0", "0.0"))
