"""Rows of other tables, shown on the page of the row that they belong to. Each is edited on its own page."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import Model
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import mark_safe

from plant.tables.cells import as_text

MOST_SHOWN = 50


def page_of(row: Model, query: dict[str, str] | None = None) -> str:
    return reverse(f"admin:plant_{row._meta.model_name}_change", args=[row.pk], query=query)


def panel(relation: str, label: Any, *columns: str, order: str = "pk") -> Callable[[Any], str]:
    """A read-only field that lists the rows of `relation`, with links to change them and to add one."""

    @admin.display(description=label)
    def show(owner: Any) -> str:
        rows = getattr(owner, relation)
        meta, link = rows.model._meta, rows.field.name
        fields = [meta.get_field(name) for name in columns]
        shown = rows.select_related(link, *(one.name for one in fields if one.is_relation)).order_by(order, "pk")
        pages, its_own = (
            f"admin:plant_{meta.model_name}",
            {"plant__id__exact": owner.plant_id, f"{link}__id__exact": owner.pk},
        )
        back = {"_changelist_filters": urlencode(its_own)}  # saving then leads to these rows, not to the whole table
        context = {
            "titles": [field.verbose_name for field in fields],
            "rows": [
                (page_of(row, back), [_cell(getattr(row, name)) for name in columns]) for row in shown[:MOST_SHOWN]
            ],
            "count": rows.count(),
            "list": reverse(f"{pages}_changelist", query=its_own),
            "add": reverse(f"{pages}_add", query={link: owner.pk, **back}),
        }
        # The admin would turn each line break of the template into one on the page.
        return mark_safe(render_to_string("admin/plant/panel.html", context).replace("\n", " "))

    show.__name__ = f"{relation}_panel"
    return show


def _cell(value: Any) -> tuple[str, str]:
    """Its text, and the page that it leads to, if any."""
    return (str(value), page_of(value)) if isinstance(value, Model) else (as_text(value), "")
