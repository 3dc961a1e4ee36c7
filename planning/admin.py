"""Runs and plans are read here, never edited."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planning import services
from planning.models import LogLine, Plan, Run
from plant.admin.base import LargeAdmin, local_time


class ReadOnlyAdmin(LargeAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def render_change_form(self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any) -> Any:
        page: Any = super().render_change_form(request, context, *args, **kwargs)
        with timezone.override(context["original"].plant.time_zone):
            return page.render()


class LogInline(admin.TabularInline):
    model = LogLine
    fields = ["time", "level", "message"]
    readonly_fields = ["message"]

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True  # whoever sees the run


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    list_display = ["id", "plant", "kind", "state", local_time("created_at", _("requested at")), "requested_by"]
    list_filter = ["plant", "state", "kind"]
    list_select_related = ["plant", "requested_by"]
    exclude = ["history"]
    inlines = [LogInline]
    actions = ["cancel"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @admin.action(description=_("Cancel selected runs"))
    def cancel(self, request: Any, queryset: Any) -> None:
        for run in queryset:
            try:
                services.cancel_run(run, request.user)
            except services.RunIsOver as over:
                self.message_user(request, str(over), messages.WARNING)


@admin.register(Plan)
class PlanAdmin(ReadOnlyAdmin):
    list_display = ["id", "plant", "is_published", "met", "demands", "tonne_km", local_time("created_at", _("made at"))]
    list_filter = ["plant", "is_published"]
    list_select_related = ["plant"]
    actions = ["publish", "delete_selected"]

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        *deleted, protected = super().get_deleted_objects(objs, request)
        published = [_("%s is published. Publish another first.") % plan for plan in objs if plan.is_published]
        return *deleted, protected + published

    @admin.action(description=_("Publish the selected plan"))
    def publish(self, request: Any, queryset: Any) -> None:
        if queryset.count() == 1:
            self.message_user(request, _("%s is published.") % services.publish_plan(queryset.get(), request.user))
        else:
            self.message_user(request, _("Select one plan to publish."), messages.ERROR)
