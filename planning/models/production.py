"""What a plan with orders adds: outcomes, operations, supply, and the rows that these ask of the deliveries.

Ids rise in the engine's order. Operations, batches and lots have no codes, so they go by numbers that count from 1.
The lots of a plan are its snapshot's, followed by its added arrivals.
"""

from django.db import models

from planning.engine.plan import OrderReason, SupplyMethod
from planning.models.plans import Explained, Plan

SUPPLY_METHODS = tuple(method.name.lower() for method in SupplyMethod)


class PlanRow(models.Model):
    class Meta:
        abstract = True
        ordering = ["id"]
        default_permissions = ()


class Outcome(PlanRow, Explained):
    """What becomes of an order."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="outcomes")
    order = models.CharField()
    due_s = models.FloatField()
    done_s = models.FloatField(null=True, blank=True)  # null: never
    cost = models.FloatField()
    reason = models.CharField(max_length=20, blank=True, choices=[(one.value, one.value) for one in OrderReason])

    def __str__(self) -> str:
        return self.order


class Operation(PlanRow):
    """One step of one batch."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="operations")
    number = models.PositiveIntegerField()
    batch = models.PositiveIntegerField()
    order = models.CharField(blank=True)  # the first that it serves
    product = models.CharField()
    step = models.BigIntegerField()
    operation = models.CharField()
    work_centre = models.CharField()
    quantity = models.FloatField()
    start_s = models.FloatField()
    end_s = models.FloatField()
    cost = models.FloatField()
    demand = models.CharField(blank=True)  # what brings the batch from the step before
    lot = models.PositiveIntegerField(null=True, blank=True)  # its output

    def __str__(self) -> str:
        return f"{self.product} {self.step} on {self.work_centre}"


class Supply(PlanRow):
    """The pegging: an order's share of a lot, a purchase or a batch, and where that share goes."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="supply")
    order = models.CharField(blank=True)
    own_demand = models.CharField(blank=True)  # set in place of `order`
    resource = models.CharField()
    quantity = models.FloatField()
    method = models.CharField(max_length=10, choices=[(name, name) for name in SUPPLY_METHODS])
    location = models.CharField()
    needed_s = models.FloatField()
    order_by_s = models.FloatField(null=True, blank=True)  # if it is bought
    lot = models.PositiveIntegerField(null=True, blank=True)
    batch = models.PositiveIntegerField(null=True, blank=True)  # if it is made
    feeds = models.PositiveIntegerField(null=True, blank=True)  # the number of the operation that consumes it
    demand = models.CharField(blank=True)  # what carries it

    def __str__(self) -> str:
        return f"{self.order or self.own_demand}: {self.method} {self.resource}"


class AddedResource(PlanRow):
    """A product between two steps: the resource PRODUCT#STEP."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="added_resources")
    product = models.CharField()
    step = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.product}#{self.step}"


class AddedRow(PlanRow):
    code = models.CharField()
    location = models.CharField()
    resource = models.CharField()
    quantity = models.FloatField()

    class Meta(PlanRow.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.code


class AddedDemand(AddedRow):
    """A row of the plan's `demands.csv`."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="added_demands")
    earliest_s = models.FloatField()
    due_s = models.FloatField()
    priority = models.FloatField()


class AddedArrival(AddedRow):
    """A row of the plan's `arrivals.csv`."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="added_arrivals")
    from_s = models.FloatField()
    until_s = models.FloatField(null=True, blank=True)
