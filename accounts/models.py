from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    """The project's own user, because Django cannot change the user model of a database that is in use."""


class Role(models.TextChoices):
    VIEWER = "viewer", _("Viewer")
    DISPATCHER = "dispatcher", _("Dispatcher")
    ADMIN = "admin", _("Admin")
    DRIVER = "driver", _("Driver")


class Membership(models.Model):
    """A user's role at one plant. `rights.py` says what each role may do."""

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships", verbose_name=_("user"))
    plant = models.ForeignKey("plant.Plant", models.CASCADE, related_name="memberships", verbose_name=_("plant"))
    role = models.CharField(_("role"), max_length=20, choices=Role)
    # A code and no reference, because an import replaces the rows of loaders.
    loader = models.CharField(_("loader"), blank=True, help_text=_("For a driver: the code of the loader."))

    class Meta:
        ordering = ["id"]
        verbose_name = _("member")
        verbose_name_plural = _("members")
        constraints = [
            models.UniqueConstraint(
                fields=["user", "plant"],
                name="membership_one_role",
                violation_error_message=_("This user has a role at this plant already."),
            ),
            models.CheckConstraint(condition=Q(role__in=Role.values), name="membership_role_known"),
            models.CheckConstraint(
                condition=(Q(role=Role.DRIVER) & ~Q(loader="")) | (~Q(role=Role.DRIVER) & Q(loader="")),
                name="membership_loader_of_driver",
                violation_error_message=_("A driver needs a loader, and other roles have none."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user} ({self.plant.code})"


class Token(models.Model):
    """Lets a program act as its user. Of the secret only the first characters and a hash are kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100)
    prefix = models.CharField(_("begins with"), max_length=20)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(_("made at"), default=timezone.now)
    last_used_at = models.DateTimeField(_("last used at"), null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")
        constraints = [models.UniqueConstraint(fields=["user", "name"], name="token_name_once")]

    def __str__(self) -> str:
        return self.name


class Change(models.Model):
    """A line of the history. It keeps the names of its plant and user, so that it outlives both."""

    class Action(models.TextChoices):
        ADD = "add", _("Added")
        CHANGE = "change", _("Changed")
        DELETE = "delete", _("Deleted")
        BULK = "bulk", _("Wrote in bulk")
        IMPORT = "import", _("Imported")
        UNDO = "undo", _("Undid the import")
        PUBLISH = "publish", _("Published")

    plant = models.ForeignKey("plant.Plant", models.SET_NULL, null=True, related_name="history", db_index=False)
    plant_code = models.CharField(_("plant"))
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    username = models.CharField(_("user"), blank=True)
    time = models.DateTimeField(_("time"), default=timezone.now)
    action = models.CharField(_("action"), max_length=20, choices=Action)
    table = models.CharField(_("table"), blank=True)
    row = models.CharField(_("row"), blank=True)
    old = models.JSONField(_("old values"), default=dict, encoder=DjangoJSONEncoder)
    new = models.JSONField(_("new values"), default=dict, encoder=DjangoJSONEncoder)
    counts = models.JSONField(_("numbers of rows"), default=dict)
    source = models.CharField(_("file"), blank=True, default="")  # of an import
    differences = models.JSONField(_("differences"), default=list)  # of an import or its undoing, for each table

    class Meta:
        ordering = ["-id"]
        verbose_name = _("change")
        verbose_name_plural = _("history")
        indexes = [models.Index(fields=["plant", "-id"], name="change_newest_of_plant")]

    def __str__(self) -> str:
        return f"{self.get_action_display()} {self.table} {self.row}".strip()
