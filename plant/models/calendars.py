"""When work centres and loaders work. Days, times and breaks are text, in the forms of `plant.tables.hours`."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.models.constraints import given, in_order, keyed_by_code
from plant.models.plants import NamedRow, PlantRow


class Calendar(NamedRow):
    class Meta(NamedRow.Meta):
        default_related_name = "calendars"
        verbose_name = _("calendar")
        verbose_name_plural = _("calendars")
        constraints = keyed_by_code()


class Shift(PlantRow):
    calendar = models.ForeignKey(Calendar, models.CASCADE, verbose_name=_("calendar"))
    name = models.CharField(_("name"), blank=True)
    days = models.CharField(_("days"))
    begin = models.CharField(_("begin"))
    end = models.CharField(_("end"))
    breaks = models.CharField(_("breaks"), blank=True)

    class Meta(PlantRow.Meta):
        default_related_name = "shifts"
        verbose_name = _("shift")
        verbose_name_plural = _("shifts")
        constraints = given("days", "begin", "end")

    def __str__(self) -> str:
        return f"{self.calendar.code}: {self.days} {self.begin}-{self.end}"


class SpecialDay(PlantRow):
    calendar = models.ForeignKey(Calendar, models.CASCADE, null=True, blank=True, verbose_name=_("calendar"))
    name = models.CharField(_("name"), blank=True)
    date = models.DateField(_("date"))
    last_date = models.DateField(_("last date"), null=True, blank=True)
    days = models.CharField(_("days"), blank=True)
    begin = models.CharField(_("begin"), blank=True)
    end = models.CharField(_("end"), blank=True)
    breaks = models.CharField(_("breaks"), blank=True)

    class Meta(PlantRow.Meta):
        default_related_name = "special_days"
        verbose_name = _("special day")
        verbose_name_plural = _("special days")
        constraints = [
            in_order("date", "last_date"),
            models.CheckConstraint(
                condition=Q(begin="", end="", breaks="") | ~Q(begin="") & ~Q(end=""), name="specialday_hours_whole"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.date} ({self.name})" if self.name else str(self.date)
