"""Where things are."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.models.calendars import Calendar
from plant.models.constraints import both_or_neither, keyed_by_code, positive
from plant.models.plants import CodedRow, NamedRow


class Facility(NamedRow):
    outline = models.TextField(_("outline"), blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "facilities"
        verbose_name = _("facility")
        verbose_name_plural = _("facilities")
        constraints = keyed_by_code()


class LocationKind(models.TextChoices):
    WAREHOUSE = "warehouse", _("Warehouse")
    WORK_CENTRE = "work_centre", _("Work centre")


class Location(NamedRow):
    Kind = LocationKind

    kind = models.CharField(_("kind"), max_length=20, choices=LocationKind)
    facility = models.ForeignKey(Facility, models.RESTRICT, null=True, blank=True, verbose_name=_("facility"))
    x = models.FloatField("x")
    y = models.FloatField("y")
    entrance_x = models.FloatField(_("entrance x"), null=True, blank=True)
    entrance_y = models.FloatField(_("entrance y"), null=True, blank=True)
    docks = models.BigIntegerField(_("docks"), default=1)
    calendar = models.ForeignKey(Calendar, models.RESTRICT, null=True, blank=True, verbose_name=_("calendar"))

    class Meta(NamedRow.Meta):
        default_related_name = "locations"
        verbose_name = _("location")
        verbose_name_plural = _("locations")
        constraints = [
            *keyed_by_code(),
            *positive("docks"),
            both_or_neither("entrance_x", "entrance_y"),
            models.CheckConstraint(condition=Q(kind__in=LocationKind.values), name="location_kind_known"),
            models.CheckConstraint(
                condition=Q(calendar=None) | Q(kind=LocationKind.WORK_CENTRE), name="location_calendar_of_work_centre"
            ),
        ]


class Road(CodedRow):
    x1 = models.FloatField("x1")
    y1 = models.FloatField("y1")
    x2 = models.FloatField("x2")
    y2 = models.FloatField("y2")
    one_way = models.BooleanField(_("one way"), default=False)

    class Meta(CodedRow.Meta):
        default_related_name = "roads"
        verbose_name = _("road")
        verbose_name_plural = _("roads")
        constraints = keyed_by_code()


class Obstacle(CodedRow):
    outline = models.TextField(_("outline"))

    class Meta(CodedRow.Meta):
        default_related_name = "obstacles"
        verbose_name = _("obstacle")
        verbose_name_plural = _("obstacles")
        constraints = keyed_by_code()
