from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Membership, Role
from planning.engine.options import Options
from planning.services import execute_run, start_planning
from plant.sample import generate_production
from plant.services import import_scenario
from tests.query_counts import count_queries


def test_no_count_of_queries_grows_with_the_plant(client, django_user_model):
    viewer = django_user_model.objects.create_user("viewer")
    client.force_login(viewer)
    counts, tasks = [], []
    for size in ("tiny", "small"):
        plant = import_scenario(generate_production(size), size)
        Membership.objects.create(user=viewer, plant=plant, role=Role.VIEWER)
        with CaptureQueriesContext(connection) as queries:
            plan = execute_run(start_planning(plant, Options(seconds=0)).pk)
        counts.append({"run": len(queries), **count_queries(client, plan.pk)})
        tasks.append(plan.tasks.count())
    assert tasks[1] > 2 * tasks[0]
    assert counts[1] == counts[0]
