"""What is carried, by whom, from where and to where."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.models.calendars import Calendar
from plant.models.constraints import both_or_neither, in_order, keyed_by_code, not_negative, positive
from plant.models.plants import CodedRow, NamedRow, PlantRow
from plant.models.site import Location
from plant.tables.in_progress import join_code


class Container(NamedRow):
    tare_kg = models.FloatField(_("tare, kg"), default=0.0)
    slots = models.FloatField(_("slots"), default=1.0)
    load_s = models.FloatField(_("loading, s"), default=0.0)
    unload_s = models.FloatField(_("unloading, s"), null=True, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "containers"
        verbose_name = _("container")
        verbose_name_plural = _("containers")
        constraints = [*keyed_by_code(), *not_negative("tare_kg", "slots", "load_s", "unload_s")]


class Resource(NamedRow):
    unit = models.CharField(_("unit"), blank=True)
    weight_kg = models.FloatField(_("weight, kg"))
    volume_m3 = models.FloatField(_("volume, m³"), default=0.0)
    load_s = models.FloatField(_("loading, s"), default=0.0)
    unload_s = models.FloatField(_("unloading, s"), null=True, blank=True)
    divisible = models.BooleanField(_("divisible"), default=False)
    cargo_class = models.CharField(_("cargo class"), blank=True)
    lead_time_h = models.FloatField(_("lead time, h"), null=True, blank=True)
    receiving = models.ForeignKey(Location, models.RESTRICT, null=True, blank=True, verbose_name=_("received at"))
    price = models.FloatField(_("price"), null=True, blank=True)
    container = models.ForeignKey(Container, models.RESTRICT, null=True, blank=True, verbose_name=_("container"))
    per_container = models.FloatField(_("units per container"), null=True, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "resources"
        verbose_name = _("resource")
        verbose_name_plural = _("resources")
        constraints = [
            *keyed_by_code(),
            *not_negative("weight_kg", "volume_m3", "load_s", "unload_s", "lead_time_h", "price"),
            models.CheckConstraint(
                condition=Q(lead_time_h=None) | Q(receiving__isnull=False), name="resource_purchases_are_received"
            ),
            *positive("per_container"),
            both_or_neither("container", "per_container"),
        ]


class Loader(NamedRow):
    x = models.FloatField("x")
    y = models.FloatField("y")
    speed_m_s = models.FloatField(_("speed, m/s"))
    capacity_kg = models.FloatField(_("capacity, kg"))
    tare_kg = models.FloatField(_("tare, kg"))
    volume_m3 = models.FloatField(_("volume, m³"), null=True, blank=True)
    available_from = models.DateTimeField(_("available from"), null=True, blank=True)
    available_until = models.DateTimeField(_("available until"), null=True, blank=True)
    returns = models.BooleanField(_("returns"), default=False)
    cargo_classes = models.CharField(_("cargo classes"), blank=True)
    calendar = models.ForeignKey(Calendar, models.RESTRICT, null=True, blank=True, verbose_name=_("calendar"))
    slots = models.FloatField(_("slots"), null=True, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "loaders"
        verbose_name = _("loader")
        verbose_name_plural = _("loaders")
        constraints = [
            *keyed_by_code(),
            *positive("speed_m_s", "capacity_kg", "volume_m3", "slots"),
            *not_negative("tare_kg"),
            in_order("available_from", "available_until"),
        ]


class Quantity(PlantRow):
    """So much of a resource at a location."""

    location = models.ForeignKey(Location, models.RESTRICT, verbose_name=_("location"))
    resource = models.ForeignKey(Resource, models.RESTRICT, verbose_name=_("resource"))
    quantity = models.FloatField(_("quantity"))

    class Meta(PlantRow.Meta):
        abstract = True


class HeldQuantity(Quantity):
    """With a step, it is work in progress. Tables name the two in one column, as PRODUCT#STEP."""

    step = models.BigIntegerField(_("after step"), null=True, blank=True)

    class Meta(Quantity.Meta):
        abstract = True

    @property
    def resource_code(self) -> str:
        return join_code(self.resource.code, self.step)


class Stock(HeldQuantity):
    class Meta(HeldQuantity.Meta):
        default_related_name = "stock"
        verbose_name = _("stock")
        verbose_name_plural = _("stock")
        constraints = not_negative("quantity", "step")

    def __str__(self) -> str:
        return f"{self.resource_code} @ {self.location.code}"


class Arrival(CodedRow, Quantity):
    time = models.DateTimeField(_("time"))
    collect_by = models.DateTimeField(_("collect by"), null=True, blank=True)

    class Meta(CodedRow.Meta):
        default_related_name = "arrivals"
        verbose_name = _("arrival")
        verbose_name_plural = _("arrivals")
        constraints = [*keyed_by_code(), *not_negative("quantity"), in_order("time", "collect_by")]


class Demand(CodedRow, Quantity):
    earliest = models.DateTimeField(_("earliest"), null=True, blank=True)
    due = models.DateTimeField(_("due"))
    priority = models.FloatField(_("priority"), default=1.0)
    pinned_loader = models.ForeignKey(
        Loader, models.RESTRICT, null=True, blank=True, related_name="pinned_demands", verbose_name=_("pinned loader")
    )
    pinned_source = models.ForeignKey(
        Location, models.RESTRICT, null=True, blank=True, related_name="pinned_demands", verbose_name=_("pinned source")
    )

    class Meta(CodedRow.Meta):
        default_related_name = "demands"
        verbose_name = _("demand")
        verbose_name_plural = _("demands")
        constraints = [*keyed_by_code(), *positive("quantity", "priority"), in_order("earliest", "due")]
