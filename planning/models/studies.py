from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from planning.models.plans import Plan
from planning.models.runs import Run


class Question(models.TextChoices):
    FLEET = "fleet", _("How few loaders would do?")
    REMEDIES = "remedies", _("Remedies for the error log")


class Study(models.Model):
    """A question about a plan. Its run answers it by planning copies of the plan's snapshot, and keeps no plan."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="study")
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="studies")
    question = models.CharField(max_length=20, choices=Question)
    demand = models.CharField(blank=True)  # remedies for this one only
    at_s = models.FloatField(null=True, blank=True)  # remedies leave the plan as it is until then
    result = models.JSONField(null=True, blank=True)  # a `Curve` or `Findings`; it grows while the run works

    class Meta:
        ordering = ["-run_id"]
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(question__in=Question.values), name="study_question_known")]

    def __str__(self) -> str:
        return _("Study %(number)s") % {"number": self.pk}
