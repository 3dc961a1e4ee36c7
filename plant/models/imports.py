"""Files on their way into a plant, and what a plant remembers of them."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.models.plants import Plant


class ImportState(models.TextChoices):
    QUEUED = "queued", _("Waiting for a worker")
    READING = "reading", _("Reading and checking the file")
    COMPARING = "comparing", _("Comparing with the plant's data")
    WRITING = "writing", _("Writing the changes")
    REFUSED = "refused", _("Has mistakes")
    READY = "ready", _("Waits for confirmation")
    STALE = "stale", _("Must be checked again")
    FAILED = "failed", _("Failed")
    DONE = "done", _("Imported")


class Import(models.Model):
    """The file is kept here until it is imported, because a worker may be on another machine."""

    State = ImportState
    WORKING = (State.READING, State.COMPARING, State.WRITING)
    ACTIVE = (State.QUEUED, *WORKING)

    plant = models.ForeignKey(Plant, models.CASCADE, null=True, related_name="imports")  # none until a new one is made
    code = models.CharField(blank=True)  # asked for a new plant
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="imports")
    language = models.CharField()
    created_at = models.DateTimeField(default=timezone.now)
    name = models.CharField()
    size = models.PositiveBigIntegerField()
    content = models.BinaryField()
    options = models.JSONField(default=dict)  # those of `ReadOptions` but its aliases
    aliases = models.JSONField(default=list)  # table, title and meaning; the plant's own once this is done
    confirmed = models.BooleanField(default=False)
    counted_at = models.DateTimeField(null=True)  # of its stock, if that was said with the confirmation

    state = models.CharField(max_length=20, choices=ImportState, default=ImportState.QUEUED)
    attempt = models.PositiveIntegerField(default=0)
    losses = models.PositiveIntegerField(default=0)  # of a worker, since it was last asked for
    heartbeat_at = models.DateTimeField(default=timezone.now)

    revision = models.PositiveBigIntegerField(null=True)  # the plant's: at the preview, and then once it is written
    dataset = models.BinaryField(default=b"")  # `Dataset.to_bytes` of what the preview shows
    findings = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE


class LastImport(models.Model):
    """What undoing a plant's last import needs. The snapshots hold the settings, and the tables that it changed."""

    plant = models.OneToOneField(Plant, models.CASCADE, primary_key=True, related_name="last_import")
    source = models.CharField(blank=True)
    time = models.DateTimeField(default=timezone.now)
    revision = models.PositiveBigIntegerField()  # the plant's, as the import left it
    tables = models.JSONField()
    before = models.BinaryField()
    after = models.BinaryField()
    replaced_counts = models.JSONField(default=dict)  # what `plant.counts.announcing` gave

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.source


class Alias(models.Model):
    """What a title in this plant's files means."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="aliases", db_index=False)
    table = models.CharField(blank=True)  # empty for the title of a sheet or file
    title = models.CharField()
    meaning = models.CharField()  # a column, a table, or `LEFT_OUT`

    class Meta:
        default_permissions = ()
        ordering = ["table", "title"]
        constraints = [models.UniqueConstraint(fields=["plant", "table", "title"], name="alias_title_unique")]

    def __str__(self) -> str:
        return self.title


class SkippedRows(models.QuerySet["SkippedRow"]):
    def at(self, revision: int) -> "SkippedRows":
        return self.filter(Q(until=None) | Q(until__gt=revision), since__lte=revision)


class SkippedRow(models.Model):
    """A row that an import left out. The plant's data lacks it from one revision until its table is imported again."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="skipped_rows")
    since = models.PositiveBigIntegerField()
    until = models.PositiveBigIntegerField(null=True)
    table = models.CharField()
    row = models.PositiveIntegerField()
    column = models.CharField(blank=True)
    value = models.TextField(blank=True)
    message = models.TextField()

    objects = SkippedRows.as_manager()

    class Meta:
        default_permissions = ()
        ordering = ["table", "row"]

    def __str__(self) -> str:
        return f"{self.table} {self.row}"
