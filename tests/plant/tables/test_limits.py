"""Small files that ask for too much. The command gets them in a process whose memory is capped."""

import io
import json
import os
import struct
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from plant.tables import Refused, limits, read_dataset, write_dataset
from tests.servers import ROOT
from tests.support import make_dataset

MEMORY = 768 * limits.MB
DAY_S = 86_400
PLANT = {
    "locations": "code,kind,x,y / W,warehouse,0,0 / A,work_centre,10,0",
    "resources": "code,weight_kg,lead_time_h,receiving / BOX,100,, / KIT,1,, / BAR,100,1,W",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,1,100,100",
    "stock": "location,resource,quantity / W,BOX,1e9",
}
NEED = "code,location,resource,quantity,due / D,A"
CAPPED = f"""
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))
from haulplan.plan_command import run
for source in sys.argv[1:]:
    with contextlib.redirect_stderr(io.StringIO()) as said:
        print(json.dumps([run([source, "--out", source + ".plan"]), said.getvalue()]))
"""


def packed(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, content in files.items():
            with archive.open(name, "w") as file:
                file.writelines([content.encode()] if isinstance(content, str) else content)
    return data.getvalue()


def declaring(data, size):
    """The zip, with another size for its last file."""
    at = data.rindex(b"PK\x01\x02") + 24
    return data[:at] + struct.pack("<I", size) + data[at + 4 :]


def xlsx(cells):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet("stock")
        for cell in cells:
            sheet.write_string(*cell)
    return data.getvalue()


def ods(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
    table = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    content = (
        f'<office:document-content><table:table table:name="stock">{table}</table:table></office:document-content>'
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def bombs():
    gigabyte, header = packed({"stock.csv": [b"0" * limits.MB] * 1000}), "location,resource,quantity"
    yield gigabyte, "unpacks to 1,000 MB"
    yield declaring(gigabyte, 100), "damaged"
    yield packed({"stock.csv": header}, zipfile.ZIP_BZIP2), "unusual method"
    yield packed({str(number): "" for number in range(limits.MAX_ZIP_FILES + 1)}), "10,000 files"
    yield packed({"stock.csv": header + "\na,b,1" * 10_000_000}), "2,000,000 rows"
    yield packed({"stock.csv": header + "\n" + "," * 40_000_000}), "30,000,000 cells"
    yield packed({"stock.csv": header + "," * 16_000 + "z" + "\na" * 20_000}), "30,000,000 cells"
    yield packed({"stock.csv": header + ",z" * 20_000 + "\na"}), "16,384 columns"
    yield packed({"stock.csv": header + "\n,,x" * 200_000}), "stopped after 100,000"
    yield packed({"resources.csv": f"code,weight_kg\n{'a' * 1_000_000},1"}), "Shorten it to 100"
    yield declaring(xlsx([]), 2000 * limits.MB), "at most 1,024 MB"
    yield xlsx([(0, 0, "a"), (1_048_575, 16_383, "z")]), "stray cells"
    yield xlsx((row, 0, text) for text in ["a" * 32_000] for row in range(30_000)), "memory"
    yield ods(5000, 16_000), "stray cells"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps a process's memory")
def test_the_command_refuses_each_bomb_within_little_memory(tmp_path):
    causes = {}
    for number, (data, cause) in enumerate(bombs()):
        (path := tmp_path / f"{number}.zip").write_bytes(data)
        causes[path] = cause
    with (path := tmp_path / "large.zip").open("wb") as file:
        file.truncate(4000 * limits.MB)
    causes[path] = "more than 256 MB"
    command, environment = [sys.executable, "-c", CAPPED, *causes], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    answers = zip(causes.values(), map(json.loads, done.stdout.splitlines()), strict=True)
    assert [(cause, said[:300]) for cause, (status, said) in answers if status != 2 or cause not in said] == []


def chain(depth, orders=0):
    parts = [f"P{level}" for level in range(depth + 1)]
    return {
        "resources": [{"code": code, "weight_kg": 1} for code in ("BOX", *parts)],
        "bom": [{"product": parts[at], "component": parts[at + 1], "quantity": 1} for at in range(depth)],
        "routings": [{"product": code, "step": 1, "operation": "fit"} for code in parts],
        "orders": [
            {"code": f"O{n}", "location": "A", "resource": "P0", "quantity": 1, "due": 9} for n in range(orders)
        ],
    }


def demands(count):
    return [{"code": f"D{n}", "location": "A", "resource": "BOX", "quantity": 10_000, "due": 9} for n in range(count)]


def kits(bars):
    bom = f"product,component,quantity / KIT,BAR,{bars}"
    return {"orders": f"{NEED},KIT,1000,9", "bom": bom, "routings": "product,step,operation / KIT,1,fit"}


def shifts(count):
    shift = {"calendar": "C", "days": "daily", "begin": "08:00", "end": "16:00"}
    return {"calendars": "code / C", "shifts": [shift] * count}


@pytest.mark.parametrize(
    ("tables", "most", "cause"),
    [
        (lambda days: {"demands": f"{NEED},BOX,1,{days * DAY_S}"}, 3653, "longest horizon"),
        (chain, 5000, "5,001 levels deep"),
        (lambda orders: chain(1000, orders), 2498, "unfold"),
        (lambda boxes: {"demands": f"{NEED},BOX,{boxes},9"}, 10_000, "10,001 full loads of 'BOX'"),
        (lambda count: {"demands": demands(count)}, 200, "2,010,000 full loads"),
        (kits, 1999, "2,000,010 full loads"),
        (shifts, 5474, "working periods"),
    ],
)
def test_a_scenario_may_reach_a_cap_but_not_pass_it(tables, most, cause):
    make_dataset(**PLANT | tables(most))
    with pytest.raises(Refused, match=cause):
        make_dataset(**PLANT | tables(most + 1))


@pytest.mark.parametrize("change", [{"stock": []}, {"resources": "code,weight_kg / BOX,101"}, {"loaders": []}])
def test_a_vast_demand_that_takes_no_trip_is_left_to_the_error_log(change):
    assert make_dataset(**PLANT | change, demands=f"{NEED},BOX,1e9,9").count("demands") == 1


def test_a_workbook_keeps_what_looks_like_a_formula_as_text(tmp_path):
    codes = ["=1+1", "+1", "-1", "@A1", "{=A1}", "'=1"]
    dataset = make_dataset(facilities=[{"code": code, "name": code} for code in codes])
    write_dataset(dataset, tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet2.xml").decode()
    assert ([sheet.count(f"<t>{code}</t>") for code in codes], "<f" in sheet) == ([2] * len(codes), False)
    assert read_dataset(tmp_path / "a.xlsx") == dataset
