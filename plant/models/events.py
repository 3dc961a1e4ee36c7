"""What has happened since the start. These rows are dated, so that a plan's past stays valid."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.models.constraints import in_order, keyed_by_code, not_negative, one_of
from plant.models.materials import Demand, HeldQuantity, Loader
from plant.models.plants import CodedRow
from plant.models.production import Order
from plant.models.site import Location, Road


class Closure(CodedRow):
    loader = models.ForeignKey(Loader, models.RESTRICT, null=True, blank=True, verbose_name=_("loader"))
    location = models.ForeignKey(Location, models.RESTRICT, null=True, blank=True, verbose_name=_("location"))
    road = models.ForeignKey(Road, models.RESTRICT, null=True, blank=True, verbose_name=_("road"))
    until = models.DateTimeField(_("until"), null=True, blank=True)
    note = models.CharField(_("note"), blank=True)

    class Meta(CodedRow.Meta):
        default_related_name = "closures"
        verbose_name = _("closure")
        verbose_name_plural = _("closures")
        constraints = [*keyed_by_code(), one_of("loader", "location", "road"), in_order("from", "until")]


# Fields are named like their columns, and this one's name is a keyword of Python.
models.DateTimeField(_("from")).contribute_to_class(Closure, "from")


class Correction(CodedRow, HeldQuantity):
    time = models.DateTimeField(_("time"))
    note = models.CharField(_("note"), blank=True)

    class Meta(CodedRow.Meta):
        default_related_name = "corrections"
        verbose_name = _("stock correction")
        verbose_name_plural = _("stock corrections")
        constraints = [
            *keyed_by_code(),
            *not_negative("step"),
            models.CheckConstraint(condition=~Q(quantity=0), name="correction_not_zero"),
        ]


class Cancellation(CodedRow):
    demand = models.ForeignKey(Demand, models.CASCADE, null=True, blank=True, verbose_name=_("demand"))
    order = models.ForeignKey(Order, models.CASCADE, null=True, blank=True, verbose_name=_("order"))
    time = models.DateTimeField(_("time"))
    note = models.CharField(_("note"), blank=True)

    class Meta(CodedRow.Meta):
        default_related_name = "cancellations"
        verbose_name = _("cancellation")
        verbose_name_plural = _("cancellations")
        constraints = [*keyed_by_code(), one_of("demand", "order")]
