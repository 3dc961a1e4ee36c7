import csv
import gettext
import re
from datetime import UTC, datetime

import pytest
from django.urls import reverse
from django.utils import translation

from haulplan.cli import main
from planning.engine.plan import Sentence
from planning.engine.scenario import Settings
from planning.engine.wording import render, reworded, worded
from plant.tables import Refused, dataset_from_rows, words
from tests import messages

GAP = re.compile(r"%\(\w+\)[a-z]|%%|%[sdg]|\{[^{}]*\}|</?\w+>")


@pytest.fixture(scope="module", params=[(code, domain) for code in messages.TRANSLATED for domain in messages.DOMAINS])
def catalogue(request):
    found = messages.updated(*request.param)
    found.domain = request.param[1]
    assert len(found) > 200
    return found


def test_every_text_has_a_translation(catalogue):
    assert [message.id for message in messages.untranslated(catalogue)] == [], "Run `make messages`."


def test_translations_keep_the_gaps_of_their_originals(catalogue):
    def gaps(text):
        return sorted(set(GAP.findall(text)))

    pairs = [(messages.forms(one.id)[-1], text) for one in catalogue if one.id for text in messages.forms(one.string)]
    assert [(original, text) for original, text in pairs if text and gaps(text) != gaps(original)] == []


def test_the_compiled_catalogue_is_the_stored_one(catalogue):
    compiled = gettext.translation(catalogue.domain, words.CATALOGUES, [str(catalogue.locale)])
    plain = [one for one in catalogue if one.id and one.string and not one.pluralizable and not one.context]
    assert [one.id for one in plain if compiled.gettext(one.id) != one.string] == [], "Install the package again."


def test_pages_follow_the_browser_until_the_switch_is_pressed(client, db):
    def page():
        return client.get(reverse("login"), headers={"Accept-Language": "ru-RU,ru;q=0.9"}).text

    with translation.override("en"):  # a request leaves its language active in this thread
        assert '<html lang="ru">' in page()
        assert "Войти" in page()
        assert client.post(reverse("set_language"), {"language": "en", "next": "/sign-in/"}).url == "/sign-in/"
        assert "Войти" not in page()


def test_mistakes_follow_the_language_of_the_request():
    resource = {"code": "R" * 1200, "weight_kg": "1"}
    with translation.override("ru"):
        with pytest.raises(Refused) as refusal:
            dataset_from_rows({"resources": [resource]})
        text = str(refusal.value)
    assert text.startswith("В данных 2 ошибки:")
    assert "resources, строка 1, столбец code" in text
    assert "1\u00a0200" in text


def test_the_error_log_has_local_dates_numbers_and_units():
    settings = Settings(start=datetime(2027, 3, 1, 8, tzinfo=UTC), time_zone="UTC")
    facts = {"quantity": 2.5, "out_at": 86_400, "late_s": 3660}
    with words.speaking("ru"):
        text = render([Sentence("{quantity}; {out_at}; {late_s}", facts)], settings, words.gettext)
    assert text == "2,5; 02.03.2027 08:00:00; 1 ч 1 мин"


def test_the_engines_notes_are_english_and_can_be_said_again():
    note = worded("{kept} operations stay as they were, and {new} are planned anew.", kept=3, new=4)
    assert note == "3 operations stay as they were, and 4 are planned anew."
    with words.speaking("ru"):
        assert reworded(note, words.gettext) == "Операций без изменений: 3, спланировано заново: 4."
        assert reworded("Stored {as} text.", words.gettext) == "Stored {as} text."


def test_the_command_speaks_russian_and_keeps_its_formats(tmp_path, capsys):
    tables = {
        "settings": "setting,value\nstart,2027-03-01T08:00:00",
        "locations": "code,kind,x,y\nW,warehouse,0,0",
        "resources": "code,weight_kg\nR,1",
        "demands": "code,location,resource,quantity,due\nD,W,R,1.5e1,2027-03-01T09:00:00",
    }
    (tmp_path / "plant").mkdir()
    for name, text in tables.items():
        (tmp_path / "plant" / f"{name}.csv").write_text(text)
    out = tmp_path / "plan"
    assert main(["plan", str(tmp_path / "plant"), "--out", str(out), "--seconds", "0", "--language", "ru"]) == 0
    assert "Потребностей в срок: 0 из 1." in capsys.readouterr().out
    [row] = csv.DictReader((out / "unmet.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["demand"], row["reason"]) == ("D", "no_stock")
    assert "нет в остатках" in row["detail"]
