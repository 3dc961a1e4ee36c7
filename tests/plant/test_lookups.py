"""Both databases search and sort alike."""

import pytest

from plant.services import import_scenario
from tests.support import make_dataset


@pytest.fixture
def plant(db):
    resources = "code,name,weight_kg,lead_time_h,receiving / A,Болт M8 (сталь),1,5,W / B,Гайка,1,, / C,БОЛТ 50%,1,2,W"
    return import_scenario(make_dataset(locations="code,kind,x,y / W,warehouse,0,0", resources=resources), "p")


def listed(client, **query):
    return "".join(row["code"] for row in client.get("/api/v1/plants/p/resources/", query).json()["results"])


def in_admin(client, **query):
    return "".join(row.code for row in client.get("/admin/plant/resource/", query).context["cl"].result_list)


@pytest.mark.parametrize(("text", "found"), [("болт", "AC"), ("гАЙ", "B"), ("(СТАЛЬ)", "A"), ("б.лт", ""), ("m8", "A")])
def test_search_minds_no_case(admin_client, plant, text, found):
    assert (listed(admin_client, q=text), in_admin(admin_client, q=text)) == (found, found)


def test_an_empty_value_sorts_as_the_greatest(admin_client, plant, monkeypatch):
    assert [listed(admin_client, ordering=sign + "lead_time_h") for sign in ("", "-")] == ["CAB", "BAC"]
    monkeypatch.setattr("plant.admin.ResourceAdmin.list_display", ["code", "lead_time_h"])
    assert [in_admin(admin_client, o=sign + "2") for sign in ("", "-")] == ["CAB", "BAC"]
