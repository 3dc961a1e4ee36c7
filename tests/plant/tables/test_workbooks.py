"""A workbook means what a person sees in it, in each format."""

import re
import unicodedata
import zipfile
from dataclasses import dataclass, field

import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.spreadsheets.marks import Marks
from plant.spreadsheets.sheet import Sheet
from plant.tables import read_dataset
from plant.tables.cells import as_text
from tests.plant.tables import saved
from tests.plant.tables.plants import PLANT, read, refusal, write_plant

ERROR, PENDING = object(), object()


@dataclass
class Shown:
    value: float
    number_format: str
    text: str


@dataclass
class Page:
    rows: list
    merged: list = field(default_factory=list)  # first row, first column, last row, last column
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        return ((row, column, cell) for row, cells in enumerate(self.rows) for column, cell in enumerate(cells))


def xlsx(path, pages):
    with xlsxwriter.Workbook(path) as book:
        for name, page in pages.items():
            sheet = book.add_worksheet(name)
            for area in page.merged:
                sheet.merge_range(*area, "")
            for row, column, cell in page.cells():
                if cell is ERROR or cell is PENDING:
                    sheet.write_formula(row, column, "=B2", None, "#N/A" if cell is ERROR else 0)
                elif isinstance(cell, Shown):
                    sheet.write(row, column, cell.value, book.add_format({"num_format": cell.number_format}))
                else:
                    sheet.write(row, column, cell)
            for row in page.hidden_rows:
                sheet.set_row(row, None, None, {"hidden": True})
            for column in page.hidden_columns:
                sheet.set_column(column, column, None, None, {"hidden": True})
            if page.hidden:
                sheet.hide()


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(text) if part in name else text)


def prefixed_xlsx(path, pages):
    """As the Open XML SDK writes it."""
    xlsx(path, pages)
    rewrite(path, "worksheets/", lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="))


def xls(path, pages):
    book = xlwt.Workbook()
    for name, page in pages.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in page.merged:
            sheet.merge(top, bottom, left, right)
        for row, column, cell in page.cells():
            if cell is ERROR:
                sheet.row(row).set_cell_error(column, "#N/A!")
            elif isinstance(cell, Shown):
                sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.number_format))
            else:
                sheet.write(row, column, xlwt.Formula("B2") if cell is PENDING else cell)
        for line in (*map(sheet.row, page.hidden_rows), *map(sheet.col, page.hidden_columns)):
            line.hidden = True
        sheet.visibility = int(page.hidden)
    book.save(str(path))


def ods(path, pages):
    def cell_of(page, row, column, cell):
        formula = 'table:formula="of:=[.B2]"'
        if cell is ERROR:
            xml = f'<table:table-cell {formula} office:value-type="float" office:value="0"><text:p>#N/A</text:p></table:table-cell>'  # noqa: E501
        elif cell is PENDING:
            xml = f"<table:table-cell {formula}/>"
        elif isinstance(cell, Shown):
            xml = saved.ods_cell(cell.value).replace("/>", f"><text:p>{cell.text}</text:p></table:table-cell>")
            xml = xml.replace("float", "percentage") if cell.number_format.endswith("0%") else xml
        else:
            xml = saved.ods_cell(cell)
        for top, left, bottom, right in page.merged:
            if (top, left) == (row, column):
                span = (
                    f'table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
                )
                return xml.replace("<table:table-cell", f"<table:table-cell {span}")
            if top <= row <= bottom and left <= column <= right:
                return "<table:covered-table-cell/>"
        return xml

    def table(name, page):
        collapsed = ' table:visibility="collapse"'
        lines = [f"<table:table-column{collapsed * (at in page.hidden_columns)}/>" for at in range(9)]
        for row, cells in enumerate(page.rows):
            inner = "".join(cell_of(page, row, *one) for one in enumerate(cells))
            lines.append(f"<table:table-row{collapsed * (row in page.hidden_rows)}>{inner}</table:table-row>")
        style = ' table:style-name="hidden"' * page.hidden
        return f'<table:table table:name="{name}"{style}>{"".join(lines)}</table:table>'

    saved.pack_ods(path, "".join(table(*one) for one in pages.items()))


@pytest.fixture(params=[xlsx, prefixed_xlsx, xls, ods])
def book(request, tmp_path):
    def write(**pages):
        path = tmp_path / f"plant.{request.param.__name__.rpartition('_')[2]}"
        request.param(path, {"locations": page_of("locations"), "settings": page_of("settings"), **pages})
        return path

    return write


def page_of(table):
    return Page([line.split(",") for line in PLANT[table].splitlines()])


def test_each_row_of_a_merged_cell_has_its_value(book):
    rows = [
        ["Parts", "", "", "", ""],
        ["code", "weight_kg", "cargo_class", "load_s", "unload_s"],
        ["ACID", 25, "hazmat", 1, 2],
        ["LYE", 30, "", 6, ""],
        ["SAND", 40, "", 3, 4],
        ["", "", "", "", "", "a taller row"],
    ]
    rows = [[*row, "note"][:6] for row in rows]
    areas = [(0, 0, 0, 4), (2, 2, 3, 2), (3, 3, 3, 4), (4, 0, 5, 0), (4, 1, 5, 1)]
    dataset = read_dataset(book(resources=Page(rows, areas)))
    found = dataset.columns("resources")
    assert (found["cargo_class"], found["unload_s"]) == (["hazmat", "hazmat", ""], [2, 6, 4])
    assert "row 4, column load_s: This cell is merged over load_s, unload_s." in str(dataset.warnings)


def test_errors_and_formulas_that_were_never_worked_out_are_mistakes(book):
    rows = [["code", "weight_kg", "cargo_class", "load_s"], ["A", 1, ERROR, ERROR], ["B", PENDING], [PENDING]]
    found = [(one.row, one.column, one.message) for one in refusal(book(resources=Page(rows))).mistakes]
    assert [(row, column) for row, column, text in found if "no result" in text] == [(2, "cargo_class"), (2, "load_s")]
    assert [(row, column) for row, column, text in found if "never worked" in text] == [(3, "weight_kg"), (4, "code")]
    assert len(found) == 5  # and the last row has no weight


@pytest.mark.parametrize(("results", "by_a_spreadsheet"), [((0, 0), True), ((0, 25), False)])
def test_a_formula_may_come_to_zero(tmp_path, results, by_a_spreadsheet):
    write_plant(tmp_path).joinpath("resources.csv").unlink()
    with xlsxwriter.Workbook(path := tmp_path / "resources.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["code", "0042", "OIL"])
        sheet.write(0, 1, "weight_kg")
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 1, "=C1", None, result)
    if by_a_spreadsheet:
        rewrite(path, "workbook.xml", lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert read_dataset(tmp_path).columns("resources")["weight_kg"] == list(results)


def test_percentages_and_codes_are_read_as_they_are_shown(book):
    page = page_of("settings")
    page.rows += [["safety_margin_percent", Shown(0.07, "0%", "7%")], ["replan_gain_percent", Shown(8, '0"%"', "8%")]]
    padded = Shown(123, "00000", "00123")
    rows = [["code", "weight_kg"], [padded, padded], [Shown(7, r"00\-000", "00-007"), 1], [Shown(9, "0.00", "9.00"), 1]]
    dataset = read_dataset(book(settings=page, resources=Page(rows)))
    assert (dataset.settings["safety_margin_percent"], dataset.settings["replan_gain_percent"]) == (7, 8)
    assert dataset.columns("resources")["code"] == ["00123", "00-007", "9"]
    assert dataset.columns("resources")["weight_kg"][0] == 123


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 10**14), st.integers(2, 16))
def test_a_code_is_padded_to_any_width(number, width):
    Marks(formats={(0, 0): f"[Blue]{'0' * width};@"}).apply(sheet := Sheet("", [[float(number)]]))
    assert as_text(sheet.rows[0][0]) == str(number).zfill(width)


def test_what_is_hidden_is_read_with_a_warning(book):
    rows = [["code", "weight_kg"], ["A", 1], ["B", 2], ["C", 3]]
    dataset = read_dataset(book(resources=Page(rows, hidden_rows=(1, 3, 9), hidden_columns=(1, 5), hidden=True)))
    assert dataset.count("resources") == 3
    sheet, rows, column = dataset.warnings
    assert "'resources' is hidden" in sheet
    assert "read too: 2, 4 (2 in all)" in rows
    assert "column weight_kg: This column is hidden" in column


def test_text_files_have_percentages_and_errors_too(tmp_path):
    dataset = read(
        tmp_path,
        settings=PLANT["settings"] + 'safety_margin_percent,"12,5 %"\n',
        resources="code,weight_kg,name\n0042,25,#Н/Д\n",
    )
    assert dataset.settings["safety_margin_percent"] == 12.5
    assert "row 2, column name, value '#Н/Д': This looks like a formula's error" in dataset.warnings[0]


class Unflagged(zipfile.ZipInfo):
    encoding = ""

    def _encodeFilenameFlags(self):
        return self.filename.encode(self.encoding), self.flag_bits


@pytest.mark.parametrize(("encoding", "form"), [("cp866", "NFC"), ("cp1251", "NFC"), ("utf-8", "NFD")])
def test_a_zip_with_russian_names_from_windows_or_a_mac(tmp_path, monkeypatch, encoding, form):
    monkeypatch.setattr(Unflagged, "encoding", encoding)
    names = ("Настройки", "Места", "Ресурсы", "Погрузчики", "Остатки", "Потребности")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, text in zip(names, PLANT.values(), strict=True):
            archive.writestr(Unflagged(unicodedata.normalize(form, f"Завод №1/{name}.csv")), text)
    assert read_dataset(tmp_path / "a.zip") == read(tmp_path / "plain")


def test_several_workbooks_are_named_by_their_files_or_their_sheets(tmp_path):
    xls(tmp_path / "Остатки на 10.05.2027.xls", {"TDSheet": page_of("stock")})
    xlsx(tmp_path / "demands.xlsx", {"TDSheet": page_of("demands"), "Lists": Page([["a"]], hidden=True)})
    xlsx(tmp_path / "site.xlsx", {name: page_of(name) for name in ("settings", "locations")})
    ods(tmp_path / "things.ods", {name: page_of(name) for name in ("resources", "loaders")})
    assert read_dataset(tmp_path) == read(tmp_path / ".plain")
    xlsx(tmp_path / "site (1).xlsx", {"locations": page_of("locations")})
    assert "twice, as 'site (1).xlsx: locations' and 'site.xlsx: locations'" in str(refusal(tmp_path))


def test_a_copy_or_a_broken_workbook_beside_the_tables_is_passed_over(tmp_path):
    plain = read(tmp_path)
    xlsx(tmp_path / "export.xlsx", {"stock": Page([["location"], ["X"]]), "roads": Page([["x1"], [1]])})
    (tmp_path / "notes.xlsx").write_bytes(b"PK")
    assert (dataset := read_dataset(tmp_path)) == plain
    assert [warning.partition(":")[0] for warning in dataset.warnings] == ["export.xlsx", "notes.xlsx"]
