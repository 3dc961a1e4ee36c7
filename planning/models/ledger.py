"""What really happened. Entries name everything by code or number, so they outlive plans and master data."""

from typing import Any, NoReturn

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.models import Plant

KEY_LENGTH = 100
APPEND_ONLY = "The ledger is only added to. Mend a mistake with a reversing entry."


class EntryKind(models.TextChoices):
    STARTED = "started", _("Started")
    DONE = "done", _("Done")
    SHORT = "short", _("Done short")
    BLOCKED = "blocked", _("Blocked")
    POSITION = "position", _("Position")
    BREAKDOWN = "breakdown", _("Broken down")
    REPAIRED = "repaired", _("Back in service")
    REVERSAL = "reversal", _("Reversal")
    RECEIVED = "received", _("Goods received")


OUTCOMES = (EntryKind.DONE, EntryKind.SHORT, EntryKind.BLOCKED)
WORK = (EntryKind.STARTED, *OUTCOMES)
# A query that says this gets the small index. Otherwise PostgreSQL reads a ledger with no reversals for each row.
# It is no range, which SQLite would scan in place of looking up the key.
IS_REVERSAL = ~Q(reverses="")


class Entries(models.QuerySet["Entry"]):
    def update(self, **values: Any) -> NoReturn:
        raise TypeError(APPEND_ONLY)

    def delete(self) -> NoReturn:
        raise TypeError(APPEND_ONLY)

    def with_reversals(self, last_entry: int | None = None) -> "Entries":
        """Adds `is_reversed`. A reversal that names a loader holds only for that loader's entries."""
        own = Q(loader="") | Q(loader=OuterRef("loader"))
        reversals = Entry.objects.filter(IS_REVERSAL, own, plant=OuterRef("plant"), reverses=OuterRef("key"))
        return self.annotate(is_reversed=Exists(reversals.filter(pk__lte=last_entry) if last_entry else reversals))

    def standing(self, last_entry: int | None = None) -> "Entries":
        """What counts, in the order in which it happened."""
        unreversed = self.with_reversals(last_entry).filter(Q(is_reversed=False))
        return unreversed.exclude(kind=EntryKind.REVERSAL).order_by("time", "id")


class Entry(models.Model):
    """One report, with all that the plan said about its task or operation."""

    Kind = EntryKind

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="ledger", db_index=False)
    key = models.CharField(max_length=KEY_LENGTH)
    kind = models.CharField(max_length=20, choices=EntryKind)
    time = models.DateTimeField()  # on the plant's clock, which a simulation may run
    received_at = models.DateTimeField(default=timezone.now)
    username = models.CharField(blank=True)
    note = models.CharField(blank=True)
    reverses = models.CharField(max_length=KEY_LENGTH, blank=True)  # a key, whose entry may be yet to come

    loader = models.CharField(blank=True)
    x = models.FloatField(null=True, blank=True)
    y = models.FloatField(null=True, blank=True)
    until = models.DateTimeField(null=True, blank=True)  # of a breakdown or a blockage

    plan = models.PositiveBigIntegerField(null=True, blank=True)
    plan_start = models.DateTimeField(null=True, blank=True)  # which a plan shares with its replans
    task = models.PositiveIntegerField(null=True, blank=True)
    operation = models.PositiveIntegerField(null=True, blank=True)
    subject = models.CharField(max_length=32, blank=True)  # the same in every plan that keeps this piece of work
    action = models.CharField(max_length=10, blank=True)  # load, unload, make, receive or take
    location = models.CharField(blank=True)
    resource = models.CharField(blank=True)
    demand = models.CharField(blank=True)
    need = models.CharField(blank=True, db_default="")  # `Work.need`; empty in entries of the first release
    planned_at = models.DateTimeField(null=True, blank=True)
    planned_quantity = models.FloatField(null=True, blank=True)
    quantity = models.FloatField(null=True, blank=True)
    links = models.JSONField(default=dict, blank=True)  # `planning.services.ledger.work.Links`
    implies = models.JSONField(null=True, blank=True)  # the unreported work that this report proves to be done

    proof: "Entry | None" = None  # set in an entry that is not stored: the report that implies it

    objects = Entries.as_manager()

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["plant", "key"], name="entry_key_unique"),
            models.CheckConstraint(condition=Q(kind__in=EntryKind.values), name="entry_kind_known"),
            models.CheckConstraint(
                condition=~Q(kind__in=OUTCOMES)
                | Q(quantity__isnull=False, quantity__gte=0, quantity__lte=models.F("planned_quantity")),
                name="entry_quantity_within_plan",
            ),
        ]
        indexes = [
            models.Index(fields=["plant", "plan_start", "loader"], name="entry_by_plan"),
            models.Index(fields=["plant", "kind", "time"], name="entry_by_kind"),
            models.Index(fields=["plant", "subject"], name="entry_by_subject"),
            models.Index(fields=["plant", "reverses"], condition=IS_REVERSAL, name="entry_reversals"),
            models.Index(fields=["plant", "id"], name="entry_by_arrival"),
            models.Index(fields=["plant", "plan", "id"], name="entry_by_plan_number"),
            models.Index(fields=["plant", "loader", "time", "id"], name="entry_by_loader"),
            models.Index(fields=["plant", "loader", "kind", "time", "id"], name="entry_by_loader_and_kind"),
        ]

    def __str__(self) -> str:
        return _("Entry %(number)s") % {"number": self.pk}

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(APPEND_ONLY)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(APPEND_ONLY)


class Clock(models.Model):
    """A plant's clock while a simulation runs it."""

    plant = models.OneToOneField(Plant, models.CASCADE, primary_key=True, related_name="clock")
    time = models.DateTimeField()
    speed = models.FloatField()
    set_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.time.isoformat()


class Opening(models.Model):
    """The start that a plant's rows were last given with. The nightly replan moves the plant's start, but not this."""

    plant = models.OneToOneField(Plant, models.CASCADE, primary_key=True, related_name="opening")
    time = models.DateTimeField()
    reports_from = models.DateTimeField(null=True)  # the first release counted nothing before this, cargo included

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.time.isoformat()


class Count(models.Model):
    """When stored quantities were true. What is dated before that is in them."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="counts", db_index=False)
    table = models.CharField(max_length=10)  # stock, demands or orders; or `counts.OPEN_NEEDS`
    code = models.CharField(blank=True)  # of a location, a demand or an order; empty for the whole table
    resource = models.CharField(blank=True)  # with a location
    time = models.DateTimeField()
    last_entry = models.PositiveBigIntegerField(default=0)  # of the entries at that very time, these came first
    revision = models.PositiveBigIntegerField()  # the plant's, with the count

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["plant", "table", "code", "resource"], name="count_unique")]

    def __str__(self) -> str:
        return self.time.isoformat()


class Closing(models.Model):
    """What the reports on earlier plans come to, so that they are not read again. It can always be made anew."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="closings")
    before = models.DateTimeField()  # it has the plans that start before this
    until = models.DateTimeField(null=True)  # the time of its latest report
    last_entry = models.PositiveBigIntegerField()
    spoilt_by = models.PositiveBigIntegerField(null=True)  # the first later entry about one of those plans
    books = models.JSONField()  # `planning.services.ledger.books.Books.as_json`

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.before.isoformat()


class Baseline(models.Model):
    """What a full planning started from. Its replans must start from the same, and no more."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="baselines")
    start = models.DateTimeField()  # of the plan
    last_entry = models.PositiveBigIntegerField()
    revision = models.PositiveBigIntegerField(default=0)  # the plant's: counts of later ones are not in it
    expired_before = models.DateTimeField(null=True)  # demands that were due before this are left out
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["plant", "start"], name="baseline_by_start")]

    def __str__(self) -> str:
        return self.start.isoformat()
