import csv
import gzip
import io
import json
import zipfile

import pytest
from django.utils import translation

from planning.files import write_plan
from planning.services import load_plan


def test_the_site_comes_in_columns(ask, client):
    site = ask("site/").json()
    assert client.get("/api/v1/plants/works/site/").json() == site
    assert site["facilities"]["outline"] == [[[[-9, 4], [30, 4], [30, 30], [-9, 30], [-9, 4]]], []]
    assert site["roads"]["one_way"] == [False, False, True]
    assert site["locations"]["kind"] == ["warehouse", "work_centre", "work_centre"]
    assert site["locations"]["entrance_x"] == [0, 100, 100]
    assert site["obstacles"] == {"code": [], "outline": []}


@pytest.mark.parametrize("path", ["site/", "playback/"])
def test_large_answers_are_packed_and_need_be_fetched_only_once(ask, client, path):
    packed = ask(path, {"Accept-Encoding": "gzip, br"})
    assert packed["Content-Encoding"] == "gzip"
    assert json.loads(gzip.decompress(packed.content)) == ask(path).json()
    assert "private" in packed["Cache-Control"]
    assert ask(path, {"If-None-Match": packed["ETag"]}).status_code == 304
    client.logout()
    assert ask(path, {"If-None-Match": packed["ETag"]}).status_code == 401


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("l2", ["loader L2"]),
        ("store", ["location W", "facility HALL"]),
        ("00", ["resource 007"]),
        ("on", ["demand ON", "demand =NONE"]),
        ("box", ["resource 007", "demand DA", "demand DB"]),
        ("%", []),
    ],
)
def test_search_finds_codes_and_names_of_every_kind(ask, text, found):
    assert [f"{row['kind']} {row['code']}" for row in ask("search/", q=text).json()] == found


def test_search_puts_the_whole_code_before_those_that_contain_it(ask):
    assert [row["code"] for row in ask("search/", q="a", limit=2).json()] == ["A", "HALL"]


def test_the_exact_files_are_those_that_the_command_writes(ask, plan, tmp_path):
    write_plan(*load_plan(plan), tmp_path)
    archive = zipfile.ZipFile(io.BytesIO(ask("files/plan.zip", exact="true").content))
    assert sorted(archive.namelist()) == sorted(path.name for path in tmp_path.iterdir())
    for name in ("tasks.csv", "on_site.csv", "unmet.csv"):
        assert archive.read(name) == ask(f"files/{name}", exact="true").content == (tmp_path / name).read_bytes()
    assert ask("files/summary.json").json() == pytest.approx(json.loads((tmp_path / "summary.json").read_text()))


def test_a_download_keeps_a_formula_as_text_and_a_negative_number_as_it_is(ask, plan):
    def column(name, field):
        return [row[field] for row in csv.DictReader(io.StringIO(ask(f"files/{name}").text))]

    assert sorted(column("unmet.csv", "demand")) == ["'=NONE", "DB"]
    assert "-5" in column("tasks.csv", "quantity")
    answer = ask("files/tasks.csv", {"Accept": "text/csv"})
    assert answer["Content-Disposition"] == f'attachment; filename="plan-{plan.pk}-tasks.csv"'
    assert "tasks.csv" in ask("files/other.csv").json()["detail"]


def test_a_spreadsheet_gets_the_signs_of_its_language_and_a_program_never_does(ask):
    def table(language, **query):
        with translation.override("en"):  # a request leaves its language active
            content = ask("files/tasks.csv", {"Accept-Language": language}, **query).content.decode()
        return list(csv.reader(io.StringIO(content), delimiter=";" if ";" in content[:20] else ","))

    plain, english, russian = table("ru"), table("en", spreadsheet=True), table("ru", spreadsheet=True)
    assert english == [["\ufeff" + plain[0][0], *plain[0][1:]], *plain[1:]]
    at = plain[0].index("seconds")
    assert (russian[0], [row[at] for row in russian if "." in row[at]]) == (english[0], [])
    assert [float(row[at].replace(",", ".")) for row in russian[1:]] == [float(row[at]) for row in plain[1:]]
