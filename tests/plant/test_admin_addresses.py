"""Odd addresses get an answer and no crash, on either database."""

import pytest
from django.contrib import admin
from django.urls import reverse

from plant.services import import_scenario
from tests.plants import every_column

HUGE = "9" * 30
QUERIES = [
    *(f"{name}=a%00" for name in ("code", "q", "name__icontains", "plant__code", "username", "a%00", "_to_field")),
    *(f"{name}={HUGE}" for name in ("id", "id__in", "plant__id__exact", "p", "o", "docks__gte")),
    "code__regex=(",
    "code__iregex=[",
    "code__isnull=maybe",
    "quantity=nan",
    "due__gte=0001-01-01T00:00%2B05:00",
    "due__year=0",
    "id__range=1",
    "q=%ED%A0%80",
]


@pytest.fixture
def pages(db):
    import_scenario(every_column(), "berlin")
    return {
        model._meta.model_name: f"admin:{model._meta.label_lower.replace('.', '_')}" for model in admin.site._registry
    }


def test_no_query_crashes_a_list(admin_client, pages):
    lists = [reverse(f"{pages[name]}_changelist") for name in ("location", "demand", "user")]
    addresses = [f"{page}?{query}" for page in lists for query in QUERIES]
    assert {admin_client.get(one).status_code for one in addresses} <= {200, 302, 400, 404}


def test_a_null_character_names_nothing_anywhere(admin_client, pages):
    lists = [reverse(f"{name}_changelist") for name in pages.values()]
    addresses = [page + rest for page in lists for rest in ("?code=%00", "a%00/change/", "a%00/history/")]
    addresses += ["/admin/autocomplete/?app_label=plant&model_name=stock&field_name=resource&term=%00"]
    addresses += ["/plans/1/order/?order=%00", "/api/v1/plans/1/orders/a%00/"]
    assert {admin_client.get(one).status_code for one in addresses} == {404}


@pytest.mark.parametrize("chosen", ["\0", "x", HUGE])
def test_an_action_on_rows_that_cannot_exist_does_nothing(admin_client, pages, chosen):
    asked = {"action": "delete_selected", "_selected_action": chosen, "post": "yes"}
    for name in ("demand", "user"):
        assert admin_client.post(reverse(f"{pages[name]}_changelist"), asked).status_code < 500
