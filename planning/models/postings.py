"""The ledger as an ERP books it: numbered postings that never change. A correction is a reversal and a new posting."""

from django.db import models

from plant.models import Plant


class PostingKind(models.TextChoices):
    LOAD = "load"
    UNLOAD = "unload"
    LOSS = "loss"
    RECEIPT = "receipt"
    CONSUMPTION = "consumption"
    OUTPUT = "output"
    CONFIRMATION = "confirmation"


class Posting(models.Model):
    Kind = PostingKind

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="postings", db_index=False)
    number = models.PositiveBigIntegerField()  # from 1 in each plant, without gaps, in the order of their commits
    reverses = models.PositiveBigIntegerField(null=True)  # a number
    plan_start = models.DateTimeField()
    subject = models.CharField(max_length=32)  # this and the last: as in `Entry`

    kind = models.CharField(max_length=20, choices=PostingKind)
    time = models.DateTimeField()
    location = models.CharField()
    resource = models.CharField()
    quantity = models.FloatField()  # what leaves the location is negative
    loader = models.CharField(blank=True)
    demand = models.CharField(blank=True)  # this or the next: what the goods are handed over for
    order = models.CharField(blank=True)
    step = models.BigIntegerField(null=True)
    orders = models.JSONField(default=dict)  # of a confirmation: how much of its batch is planned for each

    report = models.CharField()  # the key of an entry
    username = models.CharField(blank=True)
    is_implied = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["plant", "number"], name="posting_number_unique")]
        indexes = [models.Index(fields=["plant", "plan_start"], name="posting_by_plan")]

    def __str__(self) -> str:
        return str(self.number)


class Journal(models.Model):
    """How far a plant's ledger has been posted."""

    plant = models.OneToOneField(Plant, models.CASCADE, primary_key=True, related_name="journal")
    last_entry = models.PositiveBigIntegerField(default=0)
    last_posting = models.PositiveBigIntegerField(default=0)
    cargo = models.JSONField(default=dict)  # by each start of a plan: what its reports leave aboard

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.last_entry)
