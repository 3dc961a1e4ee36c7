from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.models.constraints import both_or_neither, not_negative, positive


class Objective(models.TextChoices):
    TIME = "time", _("Time")
    COST = "cost", _("Cost")
    BALANCED = "balanced", _("Balanced")


class Plant(models.Model):
    """One site. Apart from `code` and `revision`, its fields are the rows of the table `settings`."""

    code = models.SlugField(_("code"), unique=True, help_text=_("Names the plant in addresses and commands."))
    name = models.CharField(_("name"), blank=True)
    time_zone = models.CharField(_("time zone"), default="UTC")
    start = models.DateTimeField(_("start"))
    late_deliveries = models.BooleanField(_("late deliveries"), default=True)
    cell_m = models.FloatField(_("cell size, m"), default=10.0)
    objective = models.CharField(_("objective"), max_length=20, choices=Objective, default=Objective.TIME)
    hour_value = models.FloatField(_("value of an hour"), default=0.0)
    lead_window_h = models.FloatField(_("lead window, h"), default=2.0)
    replan_gain_percent = models.FloatField(_("gain needed to move tasks, %"), default=5.0)
    safety_margin_percent = models.FloatField(_("safety margin, %"), default=0.0)
    origin_lat = models.FloatField(_("latitude of the origin"), null=True, blank=True)
    origin_lon = models.FloatField(_("longitude of the origin"), null=True, blank=True)
    map_credit = models.CharField(_("credit for the map"), blank=True)
    revision = models.PositiveBigIntegerField(default=0, editable=False)  # see `plant.services.mark_changed`

    class Meta:
        ordering = ["code"]
        verbose_name = _("plant")
        verbose_name_plural = _("plants")
        constraints = [
            *positive("cell_m"),
            *not_negative("hour_value", "lead_window_h", "replan_gain_percent", "safety_margin_percent"),
            both_or_neither("origin_lat", "origin_lon"),
            models.CheckConstraint(condition=Q(objective__in=Objective.values), name="plant_objective_known"),
        ]

    def __str__(self) -> str:
        return self.name or self.code


class PlantRow(models.Model):
    """A row of one plant's table. Ids keep the order of the rows, which settles ties in planning."""

    plant = models.ForeignKey(Plant, models.CASCADE, verbose_name=_("plant"))

    class Meta:
        abstract = True
        ordering = ["id"]


class CodedRow(PlantRow):
    code = models.CharField(_("code"))

    class Meta(PlantRow.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.code


class NamedRow(CodedRow):
    name = models.CharField(_("name"), blank=True)

    class Meta(CodedRow.Meta):
        abstract = True

    def __str__(self) -> str:
        return f"{self.code} ({self.name})" if self.name else self.code
