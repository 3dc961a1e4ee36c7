from django.db.models import QuerySet

from accounts.rights import Visitor, loader_of
from planning.models import Plan, Task


def own_tasks(driver: Visitor, plan: Plan | None) -> QuerySet[Task]:
    """The tasks of the loader that a user drives, in the order of work."""
    return plan.tasks.filter(loader=loader_of(driver, plan.plant)) if plan else Task.objects.none()
