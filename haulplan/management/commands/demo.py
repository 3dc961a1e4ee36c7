from django.core.management import CommandError

from haulplan.embedded.progress import show_progress
from haulplan.embedded.sign_in import demo_admin
from haulplan.embedded.supervisor import Supervisor
from haulplan.embedded.web import WebServer
from haulplan.management.commands import serve
from planning.engine.options import Options
from planning.models import Run
from planning.models.runs import ACTIVE
from planning.services import cancel_run, execute_run, start_comparison, start_planning
from plant.models import Plant
from plant.sample import sample_plant
from plant.services import import_scenario

PLANT_CODE = "demo"
SEARCH_S = 3


class Command(serve.Command):
    help = "As `serve`, with a sample plant that is already planned."

    def start_up(self, web: WebServer, children: Supervisor) -> None:
        plant = Plant.objects.filter(code=PLANT_CODE).first() or import_scenario(sample_plant(), PLANT_CODE)
        self.wait_for_worker(children, first_plans_will_do=True)
        if not plant.plans.exists():
            self._plan(plant, children)
        self.open(web, demo_admin())
        if not children.worker.ready:
            self.say("The search is still being compiled. Pages answer meanwhile, and runs wait.")

    def _plan(self, plant: Plant, children: Supervisor) -> None:
        for interrupted in plant.runs.filter(state__in=ACTIVE):
            cancel_run(interrupted)
        has_worker = children.worker.ready
        run = start_planning(plant, Options(seconds=SEARCH_S if has_worker else 0))
        with show_progress("Planning the sample plant") as show:
            if not has_worker:
                execute_run(run.pk)
            while run.is_active:
                self.pause()
                children.revive()
                run.refresh_from_db()
                show(run.fraction if run.stage == Run.Stage.SEARCH else 0)
        if run.state == Run.State.FAILED:
            raise CommandError(f"The sample plant could not be planned. {run.error}")
        if plan := plant.plans.filter(run__at_s=None).first():
            start_comparison(plan)
