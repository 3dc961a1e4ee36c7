"""A dataset as people and their programs save it: Hypothesis draws each habit."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt
from hypothesis import strategies as st

from plant.tables import SETTINGS, TABLES, Kind
from plant.tables.cells import as_text

TIMES = {
    "%Y-%m-%dT%H:%M:%S": "",
    "%d.%m.%Y %H:%M": "",
    "%Y/%m/%d %I:%M %p": "",
    "%d %b %Y %H:%M": "",
    "%d/%m/%Y %H:%M": "day",
    "%m/%d/%Y %I:%M %p": "month",
}
CASES = (
    str,
    str.upper,
    str.title,
    lambda name: f" {name.replace('_', ' ')} ",
    lambda name: name.replace("_kg", " (kg)"),
)
ODS = "application/vnd.oasis.opendocument.spreadsheet"


@dataclass
class Habits:
    random: object
    russian: bool
    time: str
    decimal: str
    group: str
    typed: bool  # numbers, flags and times are a workbook's own cells

    def spell(self, name, aliases):
        fitting = [alias for alias in aliases if alias.isascii() != self.russian]
        return self.random.choice(CASES)(self.random.choice(fitting if self.russian and fitting else [name, *fitting]))

    def cell(self, value, column, zone):
        if isinstance(value, datetime) and value.tzinfo:
            value = value.astimezone(zone).replace(tzinfo=None)
        if column.kind is Kind.CHOICE:
            return self.spell(value, column.choices[value])
        if value is None or isinstance(value, str) or self.typed:
            return "" if value is None else value
        if isinstance(value, date):
            return value.strftime(self.time if isinstance(value, datetime) else self.time[:8])
        if isinstance(value, bool):
            return self.random.choice(CASES)(("нет", "да")[value] if self.russian else as_text(value))
        return f"{value:,}".removesuffix(".0").translate(str.maketrans({",": self.group, ".": self.decimal}))

    def rows(self, dataset, table):
        columns = self.random.sample(table.columns, len(table.columns))
        body = []
        for row in dataset.rows(table.name):
            if table.name == "settings":
                setting = SETTINGS[row["setting"]]
                value = self.cell(row["value"], setting, dataset.zone)
                row = {"setting": self.spell(setting.name, setting.aliases), "value": value}
            body += [[self.cell(row[one.name], one, dataset.zone) for one in columns]]
            body += [[""] * len(columns)] * self.random.randrange(2)
        rows = [[self.spell(column.name, column.aliases) for column in columns], *body]
        if self.random.randrange(2):
            rows = [[*row, "Checked by" if row is rows[0] else ""] for row in rows]
        return [["Report 17"], []] * self.random.randrange(2) + rows

    def tables(self, dataset):
        return {self.spell(name, table.aliases).strip(): self.rows(dataset, table) for name, table in TABLES.items()}


@st.composite
def habits(draw, *, russian=(False, True), typed=(False,)):
    decimal = draw(st.sampled_from(".,"))
    group = draw(st.sampled_from(["", " ", "\u00a0", "'", ",."[decimal == ","]]))
    time = draw(st.sampled_from(list(TIMES)))
    russian, typed = draw(st.sampled_from(russian)), draw(st.sampled_from(typed))
    return Habits(draw(st.randoms(use_true_random=True)), russian, time, decimal, group, typed)


def write_texts(folder, tables, encoding, separator, *, declared, zipped):
    files = {}
    for name, rows in tables.items():
        text = io.StringIO(newline="")
        text.write(f"sep={separator}\r\n" * declared)
        csv.writer(text, delimiter=separator).writerows(rows)
        files[f"{name}.csv"] = text.getvalue().encode(encoding)
    if zipped:
        with zipfile.ZipFile(folder / "plant.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(f"export/{name}", content)
        return folder / "plant.zip"
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def write_xlsx(path, tables):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy hh:mm", "strings_to_formulas": False}) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def write_xls(path, tables):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd.mm.yyyy hh:mm")
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(number, position, cell, *[dated] * isinstance(cell, date))
    book.save(str(path))


def ods_cell(cell):
    if cell == "":
        return "<table:table-cell/>"
    if isinstance(cell, str):
        return f'<table:table-cell office:value-type="string"><text:p>{escape(cell)}</text:p></table:table-cell>'
    if isinstance(cell, bool):
        return f'<table:table-cell office:value-type="boolean" office:boolean-value="{str(cell).lower()}"/>'
    if isinstance(cell, date):
        return f'<table:table-cell office:value-type="date" office:date-value="{cell.isoformat()}"/>'
    return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'


def write_ods(path, tables):
    def table(name, rows):
        lines = (f"<table:table-row>{''.join(map(ods_cell, row or ['']))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{"".join(lines)}</table:table>'

    pack_ods(path, "".join(table(*one) for one in tables.items()))


def pack_ods(path, tables):
    def spaces(*names):
        return " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)

    body = f"<office:spreadsheet>{tables}</office:spreadsheet>"
    head = f"office:document-content {spaces('office', 'table', 'text', 'style')}"
    hidden = '<style:style style:name="hidden" style:family="table"><style:table-properties table:display="false"/>'
    styles = f"<office:automatic-styles>{hidden}</style:style></office:automatic-styles>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", ODS)
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces('manifest')}></manifest:manifest>")
        archive.writestr("content.xml", f"<{head}>{styles}<office:body>{body}</office:body></office:document-content>")
