"""The forms that upload a scenario."""

from io import BytesIO
from pathlib import PurePath
from typing import Any
from zipfile import ZipFile

from django import forms
from django.core.files import File
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from plant.models import Plant
from plant.services import CODE_LENGTH
from plant.tables.sources import TABLE_SUFFIXES

FILES_HELP = _("A workbook with a sheet for each table, or workbooks and CSV files that are named after their tables.")


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ScenarioField(forms.FileField):
    """One file as it is, or several workbooks and CSV files, which become one zip."""

    widget = SeveralFilesInput
    names_a_plant = True  # then the zip's name is no list of the files, since it becomes the plant's code

    def clean(self, files: Any, initial: Any = None) -> Any:
        if len(files) < 2:
            return super().clean(files[0] if files else None, initial)
        if not any(file.name.lower().endswith(TABLE_SUFFIXES) for file in files):
            raise forms.ValidationError(_("Choose workbooks and CSV files, or one zip."))
        packed = BytesIO()
        with ZipFile(packed, "w") as archive:
            for file in files:
                archive.writestr(file.name, file.read())
        listed = Truncator(" + ".join(PurePath(file.name).stem for file in files)).chars(100, truncate="…")
        return File(packed, f"{'plant' if self.names_a_plant else listed}.zip")


class ScenarioForm(forms.Form):
    file = ScenarioField(
        label=_("Scenario file"),
        help_text=FILES_HELP,
    )
    skip_bad_rows = forms.BooleanField(label=_("Skip rows with mistakes, and list them with the plan"), required=False)


class NewPlantForm(ScenarioForm):
    field_order = ["file", "code"]
    code = forms.SlugField(
        label=_("Plant code"),
        help_text=_("Optional. It names the plant in addresses, and is otherwise made from the file's name."),
        max_length=CODE_LENGTH,
        required=False,
    )

    def clean_code(self) -> str:
        if Plant.objects.filter(code=self.cleaned_data["code"]).exists():
            raise forms.ValidationError(_("A plant has this code already. To replace its data, use its Data page."))
        return self.cleaned_data["code"]
