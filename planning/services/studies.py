"""Asking a question about a plan, and a worker's side of answering it."""

from collections.abc import Iterator
from dataclasses import asdict, replace

from django.db import transaction
from django.db.models.functions import Now
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts.models import User
from planning.engine.actuals import NO_ACTUALS
from planning.engine.options import Options, Progress, Stage
from planning.engine.plan import Sentence
from planning.models import Plan, Run, Study
from planning.models.runs import ACTIVE
from planning.models.studies import Question
from planning.services.actuals import actuals_for
from planning.services.heartbeat import Heartbeat
from planning.services.plans import load_plan
from planning.services.replans import now_s
from planning.services.runs import CannotSteer, claimed, queue_run, write_log
from planning.services.snapshots import load_snapshot
from planning.studies.curve import Curve, trace_curve
from planning.studies.remedies import Case, Findings, Remedy, find_remedies
from planning.studies.trials import Bench, Figures
from plant.services import lock_plant

STUDY_OPTIONS = Options(seconds=60)


class CannotStudy(CannotSteer):
    """The question does not fit the plan. The text says why."""


@transaction.atomic
def start_study(
    plan: Plan,
    question: str,
    options: Options = STUDY_OPTIONS,
    *,
    demand: str = "",
    from_now: bool = False,
    user: User | None = None,
) -> Study:
    """Queue a study that takes about `options.seconds` in all. While the same one is under way, that is returned."""
    lock_plant(plan.plant_id)
    if question == Question.FLEET and (demand or from_now):
        raise CannotStudy(_("Fleets are planned from scratch and for all demands. Leave out demand and from_now."))
    if question == Question.REMEDIES and not has_troubles(plan):
        raise CannotStudy(_("In %(plan)s all is on time, so there is nothing to remedy.") % {"plan": plan})
    if demand and not plan.unmet.filter(demand=demand).exists():
        raise CannotStudy(_("The error log of %(plan)s has no demand '%(code)s'.") % {"plan": plan, "code": demand})
    same = plan.studies.filter(question=question, demand=demand, at_s__isnull=not from_now, run__state__in=ACTIVE)
    if under_way := same.first():
        return under_way
    run = queue_run(
        Run(plant=plan.plant, kind=Run.Kind.STUDY, parent_plan=plan, publish=False, requested_by=user), options
    )
    at_s = now_s(plan) if from_now else None
    return Study.objects.create(run=run, plan=plan, question=question, demand=demand, at_s=at_s)


def has_troubles(plan: Plan) -> bool:
    return plan.met < plan.demands or plan.orders_on_time != plan.orders


def conduct_study(study: Study, run: Run, heartbeat: Heartbeat) -> None:
    """Store the result after every trial, so that a page can follow it. `run` is the worker's claim."""
    bench = Bench(run.options, heartbeat.should_stop, lambda share: heartbeat.report(Progress(Stage.SEARCH, share)))
    heartbeat.report(Progress(Stage.SEARCH))
    for result in _results(study, bench):
        Study.objects.filter(run__in=claimed(run)).update(result=asdict(result))
    with transaction.atomic():
        if claimed(run).update(state=Run.State.SUCCEEDED, finished_at=Now(), stage="", fraction=1):
            write_log(run, gettext_noop("Plans made and validated: {count}."), count=bench.trials)


def _results(study: Study, bench: Bench) -> Iterator[Curve | Findings]:
    dataset, (scenario, plan) = load_snapshot(study.plan), load_plan(study.plan)
    if study.question == Question.FLEET:
        return trace_curve(dataset, scenario, plan, bench)
    actuals = NO_ACTUALS if study.at_s is None else actuals_for(study.plan, study.at_s)
    return find_remedies(Case(dataset, scenario, plan, study.at_s, actuals), bench, study.demand)


def read_curve(study: Study) -> Curve | None:
    if study.question != Question.FLEET or not study.result:
        return None
    points = sorted((int(size), Figures(**point)) for size, point in study.result["points"].items())
    return replace(Curve(**study.result), points=dict(points))


def read_findings(study: Study) -> Findings | None:
    if study.question != Question.REMEDIES or not study.result:
        return None
    remedies = [
        replace(Remedy(**remedy), title=tuple(Sentence(**sentence) for sentence in remedy["title"]))
        for remedy in study.result["remedies"]
    ]
    return replace(Findings(**study.result), remedies=remedies)


def latest_study(plan: Plan, question: str, demand: str = "") -> Study | None:
    """The newest that is about the whole plan, or about that demand."""
    return plan.studies.filter(question=question, demand__in=["", demand]).select_related("run").first()
