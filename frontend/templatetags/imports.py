from django import template

from planning.models import Plan
from plant.models import SkippedRow

register = template.Library()


@register.simple_tag
def count_skipped(plan: Plan) -> int:
    return SkippedRow.objects.filter(plant=plan.plant_id).at(plan.run.revision).count()
