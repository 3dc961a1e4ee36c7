"""Stored plans. Their rows name master data by code, so they outlive any change to it."""

from dataclasses import fields
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planning.engine.plan import Action, ProductionSummary, Reason, Sentence, Summary
from planning.engine.scenario import Settings
from planning.models.runs import Run, Snapshot
from plant.models import Plant


class Plan(models.Model):
    """A validated plan. Only its publication ever changes; anything else makes a new plan with this one as parent."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="plans", verbose_name=_("plant"))
    run = models.OneToOneField(Run, models.RESTRICT, related_name="plan", verbose_name=_("run"))
    parent = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="children", verbose_name=_("parent")
    )
    snapshot = models.ForeignKey(Snapshot, models.RESTRICT, editable=False, related_name="plans")
    created_at = models.DateTimeField(_("made at"), default=timezone.now)
    is_published = models.BooleanField(_("published"), default=False)
    published_at = models.DateTimeField(_("last published at"), null=True, blank=True)
    published_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("last published by"),
    )

    # The clock of the scenario that was planned. All seconds count from `start`.
    start = models.DateTimeField(_("start"))
    time_zone = models.CharField(_("time zone"))

    tonne_km = models.FloatField(_("tonne-km"))
    km = models.FloatField(_("km"))
    demands = models.PositiveIntegerField(_("demands"))
    met = models.PositiveIntegerField(_("demands met"))
    late = models.PositiveIntegerField(_("demands served late"))
    shortfall = models.FloatField(_("shortfall"))
    empty_km = models.FloatField(_("km empty"))
    loaders_used = models.PositiveIntegerField(_("loaders used"))
    queue_s = models.FloatField(_("waiting, s"))
    finish_s = models.FloatField(_("last task, s"))
    notes = models.JSONField(_("notes"), default=list, blank=True)
    replanned_at_s = models.FloatField(_("replanned at, s"), null=True, blank=True)  # null: it has no past

    # Null unless the plant had orders.
    orders = models.PositiveIntegerField(_("orders"), null=True, blank=True)
    orders_done = models.PositiveIntegerField(_("orders done"), null=True, blank=True)
    orders_on_time = models.PositiveIntegerField(_("orders on time"), null=True, blank=True)
    cost = models.FloatField(_("cost"), null=True, blank=True)
    makespan_s = models.FloatField(_("last order done, s"), null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("plan")
        verbose_name_plural = _("plans")
        default_permissions = ("view", "delete")
        constraints = [
            models.UniqueConstraint(fields=["plant"], condition=Q(is_published=True), name="one_published_plan"),
        ]

    def __str__(self) -> str:
        return _("Plan %(number)s") % {"number": self.pk}

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"{self} is stored and cannot be edited. Make a new plan with it as the parent.")
        super().save(*args, **kwargs)

    @property
    def summary(self) -> Summary:
        return Summary(**{field.name: getattr(self, field.name) for field in fields(Summary)})

    @property
    def is_out_of_date(self) -> bool:
        """Whether master data has changed since the snapshot was taken. Reads `run` and `plant`."""
        return self.run.revision != self.plant.revision

    @property
    def is_hypothetical(self) -> bool:
        """Whether it is a what-if, or a proposal that has never been published. Reads `run`."""
        return self.run.at_s is not None and self.published_at is None

    @property
    def has_orders(self) -> bool:
        return self.orders is not None

    @property
    def production_summary(self) -> ProductionSummary:
        return ProductionSummary(**{field.name: getattr(self, field.name) for field in fields(ProductionSummary)})

    @property
    def clock(self) -> Settings:
        """Enough of the scenario's settings to turn seconds into times and to word the error log."""
        return Settings(start=self.start, time_zone=self.time_zone)


class Playback(models.Model):
    """What the map needs to play a plan. It is large, so it stands apart from the row that lists read."""

    plan = models.OneToOneField(Plan, models.CASCADE, primary_key=True, related_name="playback")
    data = models.BinaryField()  # `planning.reports.playback.build_playback`

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Playback of plan {self.plan_id}"


class Past(models.Model):
    """What a replan's past adds to its scenario. Indexes point into the snapshot, followed by production's rows."""

    plan = models.OneToOneField(Plan, models.CASCADE, primary_key=True, related_name="past")
    spots = models.JSONField()  # this and the next: the engine's columns
    lots = models.JSONField()
    written_off = models.JSONField()  # [[lot, quantity], ...]
    cancelled = models.JSONField()  # [[demand, quantity], ...]

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Past of plan {self.plan_id}"


class Task(models.Model):
    """A row of `tasks.csv`. Ids rise in the order of the file."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="tasks", db_index=False)
    loader = models.CharField()
    number = models.PositiveIntegerField()  # 1, 2, 3 per loader
    action = models.CharField(max_length=10, choices=[(action.name.lower(), action.name.lower()) for action in Action])
    location = models.CharField(blank=True)  # empty on `start` and `end`
    x = models.FloatField()
    y = models.FloatField()
    seconds = models.FloatField()
    resource = models.CharField(blank=True)  # this and the next two: on `load`, `unload` and `set_down` only
    demand = models.CharField(blank=True)
    quantity = models.FloatField(null=True, blank=True)  # + loads, - unloads
    depart_s = models.FloatField(null=True, blank=True)  # on `arrive` and `halt` only
    frozen = models.BooleanField(default=False, db_default=False)  # done or begun when the plan was made
    # As in the engine's `Tasks`. Plans of format 1 have none of these, and `load_plan` fills them in.
    enter_s = models.FloatField(null=True, blank=True)
    begin_s = models.FloatField(null=True, blank=True)
    done_s = models.FloatField(null=True, blank=True)
    leg_m = models.FloatField(null=True, blank=True)

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["plan", "loader", "number"], name="task_number_unique")]
        indexes = [
            models.Index(fields=["plan", "location", "seconds"], name="task_by_location"),
            models.Index(fields=["plan", "demand"], name="task_by_demand"),
        ]

    def __str__(self) -> str:
        return f"{self.loader} {self.number} {self.action}"


class DemandRow(models.Model):
    """A quantity of one demand, with that demand's location and resource."""

    demand = models.CharField()
    location = models.CharField()
    resource = models.CharField()
    quantity = models.FloatField()

    class Meta:
        abstract = True
        ordering = ["id"]
        default_permissions = ()
        indexes = [
            models.Index(fields=["plan", "demand"], name="%(class)s_by_demand"),
            models.Index(fields=["plan", "location"], name="%(class)s_by_location"),
        ]

    def __str__(self) -> str:
        return f"{self.demand}: {self.quantity:g}"


class OnSite(DemandRow):
    """A row of `on_site.csv`."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="on_site", db_index=False)
    seconds = models.FloatField()
    frozen = models.BooleanField(default=False, db_default=False)


class Explained(models.Model):
    """A row with sentences, which are kept apart from their facts so that they can be read in any language."""

    detail = models.JSONField()  # [{"template", "facts"}, ...]

    class Meta:
        abstract = True

    @property
    def sentences(self) -> tuple[Sentence, ...]:
        """For `planning.engine.wording.render`, with the plan's `clock`."""
        return tuple(Sentence(**sentence) for sentence in self.detail)


class Unmet(DemandRow, Explained):
    """A row of the error log."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="unmet", db_index=False)
    due_s = models.FloatField()
    reason = models.CharField(max_length=20, choices=[(reason.value, reason.value) for reason in Reason])
