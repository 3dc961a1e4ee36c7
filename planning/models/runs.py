"""Runs: the database, not the broker, knows what is waiting, working and done."""

from collections.abc import Mapping

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.template.defaultfilters import floatformat
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.engine.options import Method, Options
from plant.models import Plant


class Snapshot(models.Model):
    """A plant's master data as a run found it. Runs that found the same data share one."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="snapshots", db_index=False)
    digest = models.CharField(max_length=64)
    data = models.BinaryField()  # `Dataset.to_bytes`

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["plant", "digest"], name="snapshot_digest_unique")]

    def __str__(self) -> str:
        return self.digest[:12]


class RunKind(models.TextChoices):
    PLAN = "plan", _("Full planning")
    RESOLVE_QUEUES = "resolve_queues", _("Queue resolution")
    REPLAN = "replan", _("Replan")
    COMPARE = "compare", _("Comparison with the paper's method")
    STUDY = "study", _("Study")


class RunState(models.TextChoices):
    QUEUED = "queued", _("Queued")
    RUNNING = "running", _("Running")
    SUCCEEDED = "succeeded", _("Succeeded")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")


class RunStage(models.TextChoices):
    """The engine's stages, between reading and saving."""

    READING = "reading", _("Reading the plant")
    COMPILING = "compiling", _("Compiling")
    DISTANCES = "distances", _("Measuring distances")
    FIRST_PLAN = "first_plan", _("Making a first plan")
    OPERATIONS = "operations", _("Scheduling operations")
    SEARCH = "search", _("Improving the plan")
    CHECKING = "checking", _("Checking the plan")
    SAVING = "saving", _("Saving the plan")


class RunMethod(models.TextChoices):
    BEST = "best", _("Best")
    PAPER = "paper", _("The paper's method")
    EXHAUSTIVE = "exhaustive", _("The paper's rule over all sources and loaders")


ACTIVE = (RunState.QUEUED, RunState.RUNNING)
FRUITLESS = (RunState.FAILED, RunState.CANCELLED)


def _fill_in(template: str, facts: Mapping[str, str | float]) -> str:
    """A stored sentence in the reader's language, with numbers as that language writes them."""
    words = {name: fact if isinstance(fact, str) else floatformat(fact, "-2g") for name, fact in facts.items()}
    return gettext(template).format_map(words)


class Run(models.Model):
    """One job for a worker. Its result is `run.plan`, which exists once the run has succeeded.

    A comparison stores no plan: its result is its own `tonne_km` and `met`. Nor does a study, which has `run.study`.
    """

    Kind = RunKind
    State = RunState
    Stage = RunStage

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="runs", verbose_name=_("plant"))
    kind = models.CharField(_("kind"), max_length=20, choices=RunKind, default=RunKind.PLAN)
    state = models.CharField(_("state"), max_length=20, choices=RunState, default=RunState.QUEUED, db_index=True)
    parent_plan = models.ForeignKey(
        "planning.Plan", models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("parent plan")
    )
    snapshot = models.ForeignKey(Snapshot, models.RESTRICT, null=True, editable=False, related_name="runs")
    revision = models.PositiveBigIntegerField(default=0, editable=False)  # the plant's, when the snapshot was taken
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("requested by"),
    )

    method = models.CharField(_("method"), max_length=20, choices=RunMethod, default=RunMethod.BEST)
    seconds = models.FloatField(_("search time, s"), default=Options.seconds)
    seed = models.PositiveBigIntegerField(_("seed"), default=0)
    threads = models.PositiveSmallIntegerField(_("threads"), null=True, blank=True)
    workers = models.PositiveSmallIntegerField(_("workers"), default=1)
    iterations = models.PositiveBigIntegerField(_("search steps"), null=True, blank=True)
    horizon_h = models.PositiveIntegerField(_("horizon, hours"), null=True, blank=True)  # from the plant's start
    publish = models.BooleanField(_("publish the plan"), default=True)

    # Of a run that continues its parent plan. Changes are as the bulk API takes them.
    at_s = models.FloatField(_("replanned from, s"), null=True, blank=True)
    changes = models.JSONField(_("changes"), default=dict, blank=True)
    implied_changes = models.JSONField(default=dict, editable=False)  # by the reports, such as of a short load
    reported = models.JSONField(default=dict, editable=False)  # `planning.services.ledger.reportable.Seen`
    raised_by = models.PositiveBigIntegerField(null=True, editable=False)  # the entry, if a report asked for the replan
    what_if = models.BooleanField(_("what-if"), default=False)
    from_scratch = models.BooleanField(_("from scratch"), default=False)  # a what-if that keeps nothing of its parent
    discarded_at = models.DateTimeField(_("discarded at"), null=True, blank=True)

    stage = models.CharField(_("stage"), max_length=20, choices=RunStage, blank=True)
    fraction = models.FloatField(_("share of the stage done"), default=0)
    tonne_km = models.FloatField(_("tonne-km"), null=True, blank=True)
    met = models.PositiveIntegerField(_("demands met"), null=True, blank=True)
    demands = models.PositiveIntegerField(_("demands"), null=True, blank=True)
    orders = models.PositiveIntegerField(_("orders"), default=0)
    history = models.JSONField(_("history"), default=list, blank=True)  # [{"seconds", "tonne_km", "met"}, ...]
    stop_requested = models.BooleanField(_("asked to stop"), default=False)
    failure = models.JSONField(null=True, editable=False)  # {"template", "facts"}, as in a log line; "refused"

    # Counts the claims. A worker writes only while this is the number that it claimed the run with.
    attempt = models.PositiveSmallIntegerField(_("attempt"), default=0)
    created_at = models.DateTimeField(_("requested at"), default=timezone.now)
    started_at = models.DateTimeField(_("started at"), null=True, blank=True)
    finished_at = models.DateTimeField(_("finished at"), null=True, blank=True)
    # The last sign of life: the worker's heartbeat, or for a queued run the sending of its message.
    heartbeat_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        constraints = [
            models.CheckConstraint(condition=Q(kind__in=RunKind.values), name="run_kind_known"),
            models.CheckConstraint(condition=Q(state__in=RunState.values), name="run_state_known"),
            models.CheckConstraint(condition=Q(seconds__gte=0), name="run_seconds_not_negative"),
            models.CheckConstraint(
                condition=Q(state__in=ACTIVE, finished_at=None) | ~Q(state__in=ACTIVE) & Q(finished_at__isnull=False),
                name="run_finished_when_over",
            ),
            models.CheckConstraint(
                condition=~Q(kind=RunKind.COMPARE) | Q(snapshot__isnull=False, stop_requested=False),
                name="comparison_plans_a_whole_snapshot",
            ),
            models.CheckConstraint(
                condition=~Q(kind=RunKind.REPLAN) | Q(at_s__isnull=False, at_s__gte=0), name="replan_has_a_moment"
            ),
            models.CheckConstraint(
                condition=Q(what_if=False) | Q(kind=RunKind.REPLAN, publish=False), name="what_if_is_not_published"
            ),
            models.CheckConstraint(condition=Q(from_scratch=False) | Q(what_if=True), name="from_scratch_is_a_what_if"),
            models.UniqueConstraint(
                fields=["snapshot"],
                condition=Q(kind=RunKind.COMPARE, orders=0) & ~Q(state__in=FRUITLESS),
                name="one_comparison_per_snapshot",
            ),
            models.UniqueConstraint(
                fields=["parent_plan"],
                condition=Q(kind=RunKind.COMPARE) & ~Q(state__in=FRUITLESS),
                name="one_comparison_per_plan",
            ),
        ]

    def __str__(self) -> str:
        return _("Run %(number)s") % {"number": self.pk}

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE

    @property
    def is_comparison(self) -> bool:
        return self.kind == RunKind.COMPARE

    @property
    def is_proposal(self) -> bool:
        """Whether its plan continues the published one, and brings its changes into master data when published."""
        return self.at_s is not None and not self.what_if

    @property
    def error(self) -> str:
        return _fill_in(self.failure["template"], self.failure["facts"]) if self.failure else ""

    @property
    def is_refused(self) -> bool:
        """Its method cannot do what was asked. Nothing is broken, and another try would end alike."""
        return bool(self.failure and self.failure.get("refused"))

    @property
    def options(self) -> Options:
        return Options(
            method=Method(self.method),
            seconds=self.seconds,
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
        )


class LogLevel(models.TextChoices):
    INFO = "info", _("Information")
    WARNING = "warning", _("Warning")
    ERROR = "error", _("Error")


class LogLine(models.Model):
    """Its text is kept apart from its facts, so that it can be read in any language."""

    Level = LogLevel

    run = models.ForeignKey(Run, models.CASCADE, related_name="log")
    time = models.DateTimeField(_("time"), default=timezone.now)
    level = models.CharField(_("level"), max_length=10, choices=LogLevel, default=LogLevel.INFO)
    template = models.TextField()  # English, with `{name}` gaps
    facts = models.JSONField(default=dict)

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        verbose_name = _("log line")
        verbose_name_plural = _("log")

    def __str__(self) -> str:
        return self.message

    @property
    def message(self) -> str:
        return _fill_in(self.template, self.facts)
