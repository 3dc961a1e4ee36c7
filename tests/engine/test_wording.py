from datetime import UTC, datetime

import pytest

from planning.engine.plan import Sentence
from planning.engine.scenario import Settings
from planning.engine.wording import render

# 01:30 in Berlin, on the night on which 02:00 to 03:00 comes twice.
SETTINGS = Settings(start=datetime(2027, 10, 30, 23, 30, tzinfo=UTC), time_zone="Europe/Berlin")


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("due_at", 59.6, "01:31:00"),
        ("due_at", 3600, "02:30:00 CEST"),
        ("due_at", 7200, "02:30:00 CET"),
        ("due_at", -7200, "2027-10-30 23:30:00"),
        ("due_at", 86_400, "2027-11-01 00:30:00"),
        ("due_at", 864e11, "1000000000 d from the start"),
        ("late_s", 390, "6 min 30 s"),
        ("late_s", 90_000, "1 d 1 h"),
        ("late_s", 0.25, "0.25 s"),
        ("late_s", 0, "0 s"),
        ("quantity", 1200.0, "1200 kg"),
        ("quantity", 0.1 + 0.2, "0.3 kg"),
        ("quantity", 2e-5, "0.00002 kg"),
        ("docks", 10, "10"),
        ("source", "{0.__class__} W", "{0.__class__} W"),
    ],
)
def test_facts_are_shown_by_their_kind(name, value, text):
    assert render([Sentence(f"{{{name}}}", {name: value, "unit": "kg"})], SETTINGS) == text


def test_templates_and_units_of_time_are_translated_and_codes_are_not():
    russian = {"{code} is {late_s} late.": "Опоздание {code}: {late_s}.", "{count} min": "{count} мин", "D1": "?"}
    sentences = [Sentence("{code} is {late_s} late.", {"code": "D1", "late_s": 120})] * 2
    assert render(sentences, SETTINGS, russian.get) == "Опоздание D1: 2 мин. Опоздание D1: 2 мин."
