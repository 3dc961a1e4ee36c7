"""What is ordered, what it is made of, and how and where it is made."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from plant.models.constraints import given, keyed_by_code, not_negative, positive
from plant.models.materials import Quantity, Resource
from plant.models.plants import CodedRow, PlantRow
from plant.models.site import Location


class Order(CodedRow, Quantity):
    earliest = models.DateTimeField(_("earliest"), null=True, blank=True)
    due = models.DateTimeField(_("due"))
    priority = models.FloatField(_("priority"), default=1.0)

    class Meta(CodedRow.Meta):
        default_related_name = "orders"
        verbose_name = _("order")
        verbose_name_plural = _("orders")
        constraints = [*keyed_by_code(), *positive("quantity", "priority")]


class BomLine(PlantRow):
    product = models.ForeignKey(Resource, models.RESTRICT, verbose_name=_("product"))
    component = models.ForeignKey(Resource, models.RESTRICT, related_name="used_in", verbose_name=_("component"))
    quantity = models.FloatField(_("quantity"))
    step = models.BigIntegerField(_("step"), null=True, blank=True)

    class Meta(PlantRow.Meta):
        default_related_name = "bom"
        verbose_name = _("line of a bill of materials")
        verbose_name_plural = _("bills of materials")
        constraints = [
            *positive("quantity"),
            *not_negative("step"),
            models.CheckConstraint(condition=~Q(product=F("component")), name="bomline_not_in_itself"),
        ]

    def __str__(self) -> str:
        return f"{self.product.code} → {self.component.code}"


class RoutingStep(PlantRow):
    product = models.ForeignKey(Resource, models.RESTRICT, verbose_name=_("product"))
    step = models.BigIntegerField(_("step"))
    operation = models.CharField(_("operation"))

    class Meta(PlantRow.Meta):
        default_related_name = "routings"
        verbose_name = _("step of a routing")
        verbose_name_plural = _("routings")
        constraints = [
            *not_negative("step"),
            *given("operation"),
            models.UniqueConstraint(fields=["product", "step"], name="routingstep_unique"),
        ]

    def __str__(self) -> str:
        return f"{self.product.code} {self.step}: {self.operation}"


class Capability(PlantRow):
    work_centre = models.ForeignKey(Location, models.RESTRICT, verbose_name=_("work centre"))
    operation = models.CharField(_("operation"))
    setup_s = models.FloatField(_("set-up, s"), default=0.0)
    run_s = models.FloatField(_("run time per unit, s"), default=0.0)
    cost = models.FloatField(_("cost per unit"), default=0.0)

    class Meta(PlantRow.Meta):
        default_related_name = "capabilities"
        verbose_name = _("capability")
        verbose_name_plural = _("capabilities")
        constraints = [
            *not_negative("setup_s", "run_s", "cost"),
            *given("operation"),
            models.UniqueConstraint(fields=["work_centre", "operation"], name="capability_unique"),
        ]

    def __str__(self) -> str:
        return f"{self.operation} @ {self.work_centre.code}"
