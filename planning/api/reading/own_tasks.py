"""What a driver may read."""

from functools import cached_property

from django.db.models import QuerySet
from rest_framework import generics, serializers

from accounts.rights import Right
from planning.api.reading.reader import PlanReader, read_plan
from planning.api.reading.serializers import TaskSerializer
from planning.models import Plan, Task
from planning.services.drivers import own_tasks


class OwnTaskSerializer(TaskSerializer):
    plan = serializers.IntegerField(source="plan_id")

    class Meta:
        model = Task
        fields = read_only_fields = ("plan", *TaskSerializer.Meta.fields)


class OwnTaskList(generics.ListAPIView):
    """The tasks of your loader in the published plan, in the order of work. None until a plan is published."""

    read_right = Right.DRIVE
    queryset = Task.objects.none()
    serializer_class = OwnTaskSerializer
    filter_backends = ()

    @cached_property
    def plan(self) -> Plan | None:
        return Plan.objects.filter(plant__code=self.kwargs["code"], is_published=True).first()

    @cached_property
    def reader(self) -> PlanReader | None:
        return read_plan(self.plan) if self.plan else None

    def get_queryset(self) -> QuerySet[Task]:
        return own_tasks(self.request.user, self.plan)
