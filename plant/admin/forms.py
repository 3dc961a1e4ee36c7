"""Forms that take and refuse what the importer does, because they ask it."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from math import inf
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.contrib.admin.widgets import AutocompleteSelect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.conflicts import as_read, conflict_since
from plant.history import stored_values
from plant.models import TABLE_OF, Plant
from plant.row_check import BadRow, check_row, check_settings
from plant.tables import SETTINGS, TABLES, Column, Kind
from plant.tables.cells import DATED, NUMERIC, as_text, parse_typed
from plant.tables.mistakes import BadValue


def show_time(moment: datetime, zone: str) -> str:
    """A moment on the plant's clock, with its offset only in the hour that the clock shows twice."""
    local = moment.astimezone(ZoneInfo(zone))
    is_clear = local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset()
    return (local.replace(tzinfo=None) if is_clear else local).isoformat(sep=" ")


class PlantAutocomplete(AutocompleteSelect):
    """Offers the rows of one plant."""

    plant_id = 0

    def get_url(self) -> str:
        return f"{super().get_url()}?plant={self.plant_id}"


class NumberField(forms.Field):
    """Typed as text: a browser's own field for numbers makes 1.5 or 1500 of "1,500", as its language has it."""

    widget = forms.TextInput(attrs={"size": 14})

    def __init__(self, column: Column, stored: forms.Field) -> None:
        super().__init__(label=stored.label, required=stored.required, initial=stored.initial)
        # Its bounds are checked with the rest of the row.
        self.column = replace(column, kind=Kind.NUMBER, positive=False, minimum=-inf, maximum=inf)

    def prepare_value(self, value: Any) -> str:
        return as_text(value)

    def to_python(self, value: Any) -> Any:
        try:
            return parse_typed(value, self.column) if as_text(value).strip() else None
        except BadValue as problem:
            raise forms.ValidationError(str(problem)) from problem


class BasisField(forms.JSONField):
    """The row as it was when its form was opened."""

    widget = forms.HiddenInput

    def has_changed(self, initial: Any, data: Any) -> bool:
        return False


class DeclaredForm(forms.ModelForm):
    """A form over declared columns. Times are text, so that they keep their fractions and can carry an offset."""

    based_on = BasisField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored = stored_values(self.instance)
        self.initial["based_on"] = self.stored and as_read(self.stored)

    def declare(self, columns: Mapping[str, Column], zone: str) -> None:
        self.zone = zone
        self.columns = {name: column for name, column in columns.items() if name in self.fields}
        for name, column in self.columns.items():
            if column.kind in NUMERIC:
                self.fields[name] = NumberField(column, self.fields[name])
            hints = [_(column.help), column.if_empty and _("If empty: %s.") % _(column.if_empty)]
            if column.kind is Kind.TIME:
                hints.append(_("Like 2027-03-01 08:30, on the plant's clock (%s).") % zone)
                if moment := getattr(self.instance, name):
                    self.initial[name] = show_time(moment, zone)
            elif column.kind is Kind.DATE:
                hints.append(_("Like 2027-03-01."))
            self.fields[name].help_text = " ".join(filter(None, hints)).replace("`", "")

    def checked(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        raise NotImplementedError

    def clean(self) -> dict[str, Any]:
        self._refuse_if_changed()
        super().clean()
        values = {name: self.cleaned_data.get(name) for name in self.columns}
        unreadable = set(self.errors)
        for name, column in self.columns.items():
            if column.kind in DATED:  # still text, which must not reach the model
                self.cleaned_data.pop(name, None)
        try:
            checked = self.checked(values)
            self.cleaned_data.update({name: checked[name] for name in checked.keys() - unreadable})
        except BadRow as bad:
            for field, message in bad.problems:
                if field in self.fields and field not in unreadable:
                    self.add_error(field, message)
                elif not unreadable:
                    self.add_error(None, message)
        return self.cleaned_data

    def _refuse_if_changed(self) -> None:
        read, row = self.cleaned_data.get("based_on"), self.instance
        if not self.stored or not isinstance(read, dict):
            return
        plant, table = (row, "settings") if isinstance(row, Plant) else (row.plant, TABLE_OF[type(row)])
        if conflict := conflict_since(plant, table, read, self.stored):
            advice = _("Nothing was saved. Save again to replace that with what stands here, or open the row anew.")
            self.add_error(None, f"{conflict.message} {advice}")
            theirs = {name: self[name].initial for name in self.columns if self._is_as_read(name, read.get(name))}
            self.data = {**dict(self.data.items()), **theirs, "based_on": json.dumps(self.initial["based_on"])}

    def _is_as_read(self, name: str, read: object) -> bool:
        """Such a field then shows what is stored now, so that saving again replaces only what was typed."""
        value = self.cleaned_data.get(name)
        if self.columns[name].kind is Kind.TIME and value:
            with suppress(ValueError):
                return value == show_time(datetime.fromisoformat(str(read)), self.zone)
        return name in self.cleaned_data and as_text(getattr(value, "code", value)) == read

    def _get_validation_exclusions(self) -> set[str]:
        return super()._get_validation_exclusions() | (self.fields.keys() - self.cleaned_data.keys())  # type: ignore[misc]


class PlantForm(DeclaredForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.declare(SETTINGS, self.instance.time_zone)

    def checked(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        return check_settings(self.instance, values)


class RowForm(DeclaredForm):
    """A row of the plant that the admin has set as `plant`. The row stays there, and so do its references."""

    plant: Plant

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["plant"] = self.plant.pk
        columns = TABLES[TABLE_OF[type(self.instance)]].readable
        self.declare({column.name: column for column in columns}, self.plant.time_zone)
        for name, field in self.fields.items():
            if not isinstance(field, forms.ModelChoiceField) or field.queryset is None:
                continue
            if name == "plant":
                field.disabled = True
                field.widget = forms.Select()
                field.queryset = field.queryset.filter(pk=self.plant.pk)
            else:
                field.queryset = field.queryset.filter(plant=self.plant)
                wrapper: Any = field.widget  # the admin's, with its buttons to add and edit
                wrapper.widget.plant_id = self.plant.pk
                wrapper.can_delete_related = False  # beside a component, that cross would pass for "remove this line"

    def checked(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        return check_row(self.plant, self.instance, values)


class HeldForm(RowForm):
    """Work in progress has its step in a field of its own, since its product is chosen from a list."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["resource"].help_text = _("What it is.")
        if "step" in self.fields:
            self.fields["step"].help_text = _("Only for work in progress: the last step of its routing that is done.")

    def checked(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        return super().checked({**values, "step": self.cleaned_data.get("step")})


class OrderForm(RowForm):
    line = forms.CharField(label=gettext_lazy("Order line"), required=False)
