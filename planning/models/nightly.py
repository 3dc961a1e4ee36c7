"""When a plant is planned unasked, and the nights on which it was."""

from datetime import datetime, time, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from planning.models.runs import Run
from plant.models import Plant

LONGEST_HORIZON_H = 366 * 24
LONGEST_SEARCH_S = 6 * 3600
MOST_KEPT = 3650
MOST_RECIPIENTS = 20
CHOICES = (  # the fields of `Nightly` that an admin sets
    *("enabled", "runs_at", "starts_at", "horizon_h", "seconds"),
    *("publish", "hold_unreported", "expire_after_h", "keep_plans", "keep_days", "recipients"),
)


class Nightly(models.Model):
    """A plant's nightly replan. Times of day are on the plant's clock."""

    plant = models.OneToOneField(Plant, models.CASCADE, primary_key=True, related_name="nightly")
    enabled = models.BooleanField(_("replan every night"), default=False)
    enabled_at = models.DateTimeField(null=True, editable=False)  # earlier nights were not missed
    runs_at = models.TimeField(_("run at"), default=time(2), help_text=_("On the plant's clock."))
    starts_at = models.TimeField(_("the plan starts at"), default=time(6), help_text=_("The first shift, as a rule."))
    horizon_h = models.PositiveIntegerField(
        _("horizon, hours"),
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(LONGEST_HORIZON_H)],
        help_text=_("What is due later waits for another night."),
    )
    seconds = models.PositiveIntegerField(
        _("search time, seconds"),
        default=300,
        validators=[MaxValueValidator(LONGEST_SEARCH_S)],
        help_text=_("0 gives the first valid plan."),
    )
    publish = models.BooleanField(_("publish the plan when it is ready"), default=True)
    hold_unreported = models.BooleanField(
        _("hold it back if most of the last plan is unreported"), default=True, db_default=True
    )
    expire_after_h = models.PositiveIntegerField(
        _("demands expire after, hours"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(LONGEST_HORIZON_H)],
        help_text=_("Demands that are overdue by more are no longer planned. Empty: never."),
    )
    keep_plans = models.PositiveIntegerField(
        _("plans to keep"),
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(MOST_KEPT)],
        help_text=_("The newest stay, however old they are."),
    )
    keep_days = models.PositiveIntegerField(
        _("days to keep"),
        default=14,
        validators=[MaxValueValidator(MOST_KEPT)],
        help_text=_("Younger plans stay, however many they are."),
    )
    recipients = models.JSONField(_("mail a failure to"), default=list, blank=True)

    class Meta:
        default_permissions = ()
        verbose_name = _("nightly replan")
        constraints = [
            models.CheckConstraint(condition=Q(horizon_h__gte=1, keep_plans__gte=1), name="nightly_plans_and_keeps"),
            models.CheckConstraint(
                condition=Q(enabled=False) | Q(enabled_at__isnull=False), name="nightly_enabled_since_known"
            ),
        ]

    def __str__(self) -> str:
        return str(_("Nightly replan"))

    def expired_before(self, start: datetime) -> datetime | None:
        """A plan with this start leaves out the demands that were due before that."""
        return None if self.expire_after_h is None else start - timedelta(hours=self.expire_after_h)


class Night(models.Model):
    """A night on which a plant was replanned. It outlives its run, so that the night is never taken twice."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="nights", db_index=False)
    evening = models.DateField()  # a night lasts from this day's noon to the next
    run = models.OneToOneField(Run, models.SET_NULL, null=True, related_name="night")
    held_back = models.BooleanField(default=False, db_default=False)  # its plan, for want of reports
    mail_tried_at = models.DateTimeField(null=True)
    mailed = models.BooleanField(default=False)
    pruned = models.BooleanField(default=False)

    class Meta:
        ordering = ["-evening"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["plant", "evening"], name="one_replan_a_night")]

    def __str__(self) -> str:
        return self.evening.isoformat()
