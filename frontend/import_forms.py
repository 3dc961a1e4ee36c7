"""The forms of the import page."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, cast
from zoneinfo import ZoneInfo

from django import forms
from django.utils.dateparse import parse_datetime
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from frontend.forms import FILES_HELP, ScenarioField
from planning.services.ledger.counting import assumed_time_of_count, check_time_of_count
from plant.importing.work import sent_by
from plant.models import MODELS, Import, Plant
from plant.tables import TABLES, Refused
from plant.tables.mistakes import BadValue
from plant.tables.options import ALL, COLUMNS, CONVENTIONS, GIVEN, LEFT_OUT, ROWS, SHEETS
from plant.tables.times import parse_time

_REFUSE = ("", _("Report it as a mistake"))


def table_label(name: str) -> str:
    return str(capfirst(MODELS[name]._meta.verbose_name_plural) if name in MODELS else _("Settings"))


def labelled(differences: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{**one, "label": table_label(one["table"])} for one in differences]


def _scopes() -> list[tuple[Any, Any]]:
    return [
        (GIVEN, _("The tables in the file: all else stays")),
        (ALL, _("The whole plant: what the file lacks is removed")),
        (_("One table"), [(name, table_label(name)) for name in TABLES]),
    ]


class ImportForm(forms.Form):
    file = ScenarioField(
        label=_("Scenario file"),
        help_text=FILES_HELP,
    )
    tables = forms.ChoiceField(label=_("What it replaces"), choices=_scopes, initial=GIVEN, required=False)
    keep_rows = forms.BooleanField(label=_("Only add and change rows: keep those that the file lacks"), required=False)
    skip_bad_rows = forms.BooleanField(label=_("Skip rows with mistakes, and list them with the plan"), required=False)
    date_order = forms.ChoiceField(
        label=_("A date like 03/04/2027"),
        choices=[_REFUSE, ("day", _("The day is first")), ("month", _("The month is first"))],
        required=False,
    )
    decimal_mark = forms.ChoiceField(
        label=_("A number like 1,234 or 1.234"),
        choices=[_REFUSE, ("comma", _("The comma marks decimals")), ("point", _("The point marks decimals"))],
        required=False,
    )
    clock_change = forms.ChoiceField(
        label=_("A time that the clocks skip or repeat"),
        choices=[_REFUSE, ("before", _("By the clock before the change")), ("after", _("By the clock after it"))],
        required=False,
    )

    def __init__(self, *args: Any, is_new_plant: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(ScenarioField, self.fields["file"]).names_a_plant = is_new_plant

    def clean(self) -> None:
        if self.cleaned_data.get("keep_rows") and self.cleaned_data.get("tables") == ALL:
            self.add_error("tables", _("No rows are kept when the whole plant is replaced. Choose one of the two."))

    def options(self) -> dict[str, Any]:
        given = self.cleaned_data
        options = {name: given[name] for name in ("skip_bad_rows", *CONVENTIONS) if given[name]}
        if "tables" in given and given["tables"] != ALL:
            options |= {"tables": given["tables"] or GIVEN, "keep": ROWS if given["keep_rows"] else COLUMNS}
        return options

    def conventions(self) -> list[forms.BoundField]:
        return [self[name] for name in CONVENTIONS]

    def has_conventions(self) -> bool:
        return any(field.value() for field in self.conventions())


class CheckAgainForm(ImportForm):
    """With a question for each title that no declaration knows."""

    file = ScenarioField(
        label=_("Corrected file"), help_text=_("Leave this empty to check the same file again."), required=False
    )

    def __init__(self, job: Import, data: Any = None, files: Any = None) -> None:
        super().__init__(data, files, initial={"tables": ALL, **job.options}, is_new_plant=job.plant is None)
        self.initial["keep_rows"] = job.options.get("keep") == ROWS
        if job.plant is None:
            del self.fields["tables"], self.fields["keep_rows"]
        self._titles = {f"title-{job.attempt}-{at}": one for at, one in enumerate(job.findings.get("titles", ()))}
        for name, (table, title, meaning) in self._titles.items():
            self.fields[name] = forms.ChoiceField(
                label=title,
                help_text=_("Sheet or file") if table == SHEETS else _("Column of %(table)s") % {"table": table},
                choices=[
                    ("", _("Not known")),
                    (LEFT_OUT, _("Leave it out, without a warning")),
                    *(
                        (one, one)
                        for one in (TABLES if table == SHEETS else dict.fromkeys(TABLES[table].spellings.values()))
                    ),
                ],
                initial=meaning,
                required=False,
            )

    def titles(self) -> list[forms.BoundField]:
        return [self[name] for name in self._titles]

    def meanings(self) -> Iterator[list[str]]:
        """A form from before another check has other field names, and so says nothing about these titles."""
        for name, (table, title, meaning) in self._titles.items():
            if name in self.data and self.cleaned_data[name] != meaning:
                yield [table, title, self.cleaned_data[name]]


class CountForm(forms.Form):
    """Goes with the confirmation of a preview that has stock for a plant."""

    counted_at = forms.CharField(
        label=_("When was this stock counted?"),
        required=False,
        widget=forms.TextInput({"type": "datetime-local", "form": "confirmation"}),
    )

    def __init__(self, job: Import, plant: Plant, data: Any = None) -> None:
        super().__init__(data)
        self.plant = plant
        self.start = parse_datetime(job.findings.get("start", "")) or plant.start
        self.assumed = assumed_time_of_count(plant, self.start if sent_by(job).has("settings") else None)

    @classmethod
    def of(cls, job: Import, data: Any = None) -> "CountForm | None":
        has_stock = job.state == Import.State.READY and sent_by(job).has("stock")
        return cls(job, job.plant, data) if job.plant and has_stock else None

    def clean_counted_at(self) -> datetime | None:
        if not (text := self.cleaned_data["counted_at"]):
            return None
        try:
            time = parse_time(text, ZoneInfo(self.plant.time_zone), clock_change="after")
            check_time_of_count(self.plant, time, self.start)
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error
        except Refused as refusal:
            raise forms.ValidationError(refusal.mistakes[0].message) from refusal
        return time
