"""The import page, an import's preview, its undoing, and the rows that it left out."""

from dataclasses import astuple
from io import BytesIO
from typing import Any, cast

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.models import User
from accounts.rights import Right, demand, may_add_plant
from frontend.import_forms import CheckAgainForm, CountForm, ImportForm, labelled, table_label
from frontend.views.pages import page, personal_page, plant_and_plan, show
from plant.import_records import as_stored
from plant.importing.jobs import check_again, confirm_import, start_import
from plant.importing.undoing import preview_undo, undo_import
from plant.models import Import, LastImport, Plant
from plant.skipped_rows import skipped_at
from plant.tables import SETTINGS, Mistake, Refused
from plant.tables.differences import losses
from plant.tables.skipping import MISTAKE_COLUMNS
from plant.tables.template import write_template
from plant.tables.writing import csv_for_spreadsheet

SHOWN_ROWS = 500
RECENT_IMPORTS = 8


@page(Right.ADMINISTER)
def start(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    if form.is_valid():
        job = start_import(plant, form.cleaned_data["file"], form.options(), cast(User, request.user))
        return redirect("import-job", job.pk)
    recent = plant.imports.defer("content", "dataset", "findings").select_related("user")[:RECENT_IMPORTS]
    last = LastImport.objects.filter(plant=plant).exists()
    return show(request, "import", plant, form=form, recent=recent, aliases=plant.aliases.all(), last=last)


@personal_page
def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    if request.method != "POST":
        return show_job(request, job)
    if "discard" in request.POST:
        Import.objects.filter(pk=pk).exclude(state=Import.State.DONE).only("pk").delete()
        return redirect("import", job.plant.code) if job.plant else redirect("upload")
    if (attempt := request.POST.get("confirm", "")).isdecimal():
        if (count := CountForm.of(job, request.POST)) and not count.is_valid():
            return show_job(request, job, count=count)
        counted_at = count.cleaned_data["counted_at"] if count else None
        confirm_import(job, int(attempt[:9]), cast(User, request.user), counted_at)
    elif (form := CheckAgainForm(job, request.POST, request.FILES)).is_valid():
        check_again(job, form.options(), form.meanings(), form.cleaned_data["file"])
    else:
        return show_job(request, job, form)
    return redirect("import-job", pk)


def show_job(
    request: HttpRequest, job: Import, form: CheckAgainForm | None = None, count: CountForm | None = None
) -> HttpResponse:
    found = job.findings
    differences = labelled(found.get("differences", ()))
    lists: dict[str, Any] = {
        name: _listed(found.get(name, []), found.get("sources", {})) for name in ("mistakes", "skipped")
    }
    lists |= {"differences": differences, "losses": losses(differences, table_label)}
    last = LastImport.objects.filter(plant=job.plant, revision=job.revision or 0)
    is_last = job.state == Import.State.DONE and (differences or job.counted_at) and last.exists()
    lists |= {"form": form or CheckAgainForm(job), "count_form": count or CountForm.of(job)}
    return show(request, "import_job", job.plant, job=job, is_last=is_last, **lists)


@page(Right.ADMINISTER)
def undo(request: HttpRequest, code: str) -> HttpResponse:
    plant = get_object_or_404(Plant, code=code)
    if request.method == "POST" and (revision := request.POST.get("revision", "")).isdecimal():
        try:
            undo_import(plant, int(revision[:18]), cast(User, request.user))
        except Refused:
            messages.error(request, _("The plant's data has changed since the preview, so nothing was undone."))
            return redirect("import-undo", code)
        messages.success(request, _("The import is undone."))
        return redirect("history", code)
    undoing = preview_undo(plant)
    differences = labelled(as_stored(undoing.differences if undoing else ()))
    found: dict[str, Any] = {"differences": differences, "losses": losses(differences, table_label)}
    return show(request, "import_undo", plant, undoing=undoing, **found)


def show_outcome(request: HttpRequest, job: Import) -> HttpResponse:
    """The answer to an upload that asked for no preview."""
    if job.is_active:
        return redirect("import-job", job.pk)
    if job.state != Import.State.DONE or job.plant is None:
        return show_job(request, job)
    messages.success(request, _("%(plant)s is imported.") % {"plant": job.plant})
    if count := len(job.findings["skipped"]):
        skipped = ngettext("%(count)d row was skipped.", "%(count)d rows were skipped.", count)
        messages.warning(request, skipped % {"count": count})
    for warning in job.findings["warnings"]:
        messages.warning(request, warning)
    return redirect("plant", job.plant.code)


@personal_page
def job_mistakes(request: HttpRequest, pk: int) -> FileResponse:
    found = _job(request, pk).findings
    listed = _by_sheet(found.get("mistakes") or found.get("skipped", []), found.get("sources", {}))
    return _as_csv([Mistake(**one) for one in listed], f"import-{pk}-mistakes.csv")


@page(Right.READ)
def skipped_rows(request: HttpRequest, pk: int) -> HttpResponse | FileResponse:
    plant, plan = plant_and_plan(pk=pk)
    assert plan
    rows = skipped_at(plant.pk, plan.run.revision)
    if "download" in request.GET:
        return _as_csv(rows, f"plan-{pk}-skipped.csv")
    return show(request, "skipped_rows", plant, plan=plan, skipped=_listed(list(map(vars, rows)), {}))


@personal_page
def template(request: HttpRequest) -> FileResponse:
    return _template({"start": timezone.now().replace(hour=8, minute=0, second=0, microsecond=0), "time_zone": "UTC"})


@page(Right.READ)
def plant_template(request: HttpRequest, code: str) -> FileResponse:
    """With the plant's own settings, which importing it then keeps."""
    return _template(get_object_or_404(Plant.objects.values(*SETTINGS), code=code))


def _job(request: HttpRequest, pk: int) -> Import:
    job = get_object_or_404(Import.objects.defer("content", "dataset").select_related("plant"), pk=pk)
    if job.plant_id:
        demand(request.user, job.plant_id, Right.ADMINISTER)
    elif job.user_id != request.user.pk or not may_add_plant(request.user):
        raise Http404
    return job


def _by_sheet(rows: list[dict[str, Any]], sources: dict[str, str]) -> list[dict[str, Any]]:
    """Under the names that the file has for its tables."""
    return [row | {"table": sources.get(row["table"], row["table"])} for row in rows]


def _listed(rows: list[dict[str, Any]], sources: dict[str, str]) -> dict[str, Any]:
    return {"count": len(rows), "rows": _by_sheet(rows[:SHOWN_ROWS], sources)}


def _as_csv(rows: list[Mistake], name: str) -> FileResponse:
    content = BytesIO(csv_for_spreadsheet(MISTAKE_COLUMNS, map(astuple, rows)))
    return FileResponse(content, as_attachment=True, filename=name, content_type="text/csv; charset=utf-8")


def _template(settings: Any) -> FileResponse:
    write_template(content := BytesIO(), settings)
    content.seek(0)
    return FileResponse(content, as_attachment=True, filename="haulplan-template.xlsx")
