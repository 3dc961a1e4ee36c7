"""Users and tokens are a superuser's business, and a plant's members that of its admins."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as stock
from django.contrib.auth.models import Group, Permission
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.admin_access import OwnPlantsAdmin, own_plants
from accounts.members import remove_member, save_member
from accounts.models import Change, Membership, Role, Token, User
from accounts.rights import is_superuser
from plant.models import rows_of

PERMISSIONS = {"add_plant": _("May add plants"), "read_metrics": _("May read the metrics of all plants")}

admin.site.unregister(Group)  # roles take their place


class ForSuperusers:
    """Whatever else someone is permitted: who may change users can make themselves anything."""

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_superuser(request.user)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_superuser(request.user)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_superuser(request.user)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return is_superuser(request.user)


class ReadOnly:
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(User)
class UserAdmin(ForSuperusers, stock.UserAdmin):
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        (_("Rights beyond single plants"), {"fields": ["is_active", "is_superuser", "user_permissions"]}),
    ]
    filter_horizontal = []
    list_display = ["username", "first_name", "last_name", "is_active", "is_superuser", "last_login"]
    list_filter = ["is_active", "is_superuser"]

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        choice = Permission.objects.filter(codename__in=PERMISSIONS)
        field = db_field.formfield(queryset=choice, widget=forms.CheckboxSelectMultiple, help_text="")
        field.label_from_instance = lambda permission: PERMISSIONS[permission.codename]
        return field

    def delete_model(self, request: HttpRequest, obj: User) -> None:
        self.delete_queryset(request, User.objects.filter(pk=obj.pk))

    @transaction.atomic
    def delete_queryset(self, request: Any, queryset: QuerySet[User]) -> None:
        for member in Membership.objects.filter(user__in=queryset):
            remove_member(member, request.user)
        queryset.delete()


class MemberForm(forms.ModelForm):
    """The user is typed, not chosen: a plant's admin has no business with the list of all users."""

    user = forms.ModelChoiceField(
        User.objects.all(),
        to_field_name="username",
        widget=forms.TextInput,
        label=_("User"),
        help_text=_("The name with which they sign in."),
        error_messages={"invalid_choice": _("There is no user of this name. A superuser can add one.")},
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["user"] = self.instance.user.username
            for name in self.fields.keys() & {"user", "plant"}:
                self.fields[name].disabled = True

    def clean(self) -> dict[str, Any]:
        super().clean()
        plant, loader = self.cleaned_data.get("plant"), self.cleaned_data.get("loader")
        drives = plant and loader and self.cleaned_data.get("role") == Role.DRIVER
        if plant and drives and not rows_of(plant, "loaders").filter(code=loader).exists():
            self.add_error("loader", _("The plant has no loader with this code."))
        return self.cleaned_data


@admin.register(Membership)
class MembershipAdmin(OwnPlantsAdmin):
    """Only a superuser changes their own role, so a plant's last admin cannot leave it without one."""

    form = MemberForm
    fields = ["plant", "user", "role", "loader"]
    list_display = ["user", "role", "loader", "plant"]
    list_filter = ["plant", "role"]
    list_select_related = ["user", "plant"]
    ordering = ["plant__code", "user__username"]
    search_fields = ["user__username", "loader"]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        plants = own_plants(request)[:2]
        return {"plant": plants[0].pk} if len(plants) == 1 else {}

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        is_own = obj and obj.user_id == request.user.pk and not is_superuser(request.user)
        return super().has_change_permission(request) and not is_own

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def save_model(self, request: Any, obj: Membership, form: Any, change: bool) -> None:
        save_member(obj, request.user)

    def delete_model(self, request: Any, obj: Membership) -> None:
        remove_member(obj, request.user)

    @transaction.atomic
    def delete_queryset(self, request: Any, queryset: QuerySet[Membership]) -> None:
        for member in queryset:
            remove_member(member, request.user)


@admin.register(Token)
class TokenAdmin(ReadOnly, ForSuperusers, admin.ModelAdmin):
    """Deleting a token revokes it."""

    list_display = ["name", "user", "prefix", "created_at", "last_used_at"]
    exclude = ["digest"]
    list_select_related = ["user"]


@admin.register(Change)
class ChangeAdmin(ReadOnly, ForSuperusers, admin.ModelAdmin):
    """The history of all plants, the deleted ones included."""

    list_display = ["time", "plant_code", "username", "action", "table", "row"]
    exclude = ["plant", "user"]
    list_filter = ["plant_code", "action"]
    show_full_result_count = False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
