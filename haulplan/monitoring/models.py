from django.db import models


class Presence(models.Model):
    """The last sign of life of one process in one duty, which is `scheduler` or `worker:` and a queue."""

    process = models.CharField()
    duty = models.CharField()
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        permissions = [("read_metrics", "Can read the metrics of all plants")]
        constraints = [models.UniqueConstraint(fields=["process", "duty"], name="presence_unique")]

    def __str__(self) -> str:
        return f"{self.duty} on {self.process}"
