"""Storing, reading and publishing plans."""

from dataclasses import asdict

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from accounts import history
from accounts.models import User
from planning.engine import plan as engine
from planning.engine.routing import detailed
from planning.engine.scenario import Scenario
from planning.engine.stopping import CUT_SHORT
from planning.models import LogLine, Night, Plan, Playback, Run
from planning.reports.playback import build_playback
from planning.services.cancelling import checkpoint
from planning.services.feed.webhooks import announce_publication
from planning.services.ledger.paper import repeated_share
from planning.services.plan_rows import read_rows, write_rows
from planning.services.proposals import accept_proposal, drop_answered
from planning.services.replans import CannotReplan
from planning.services.runs import claimed, quote_in_log, succeed_run, write_log
from planning.services.snapshots import load_scenario
from plant.database import consistent_read
from plant.services import lock_plant


def load_plan(plan: Plan) -> tuple[Scenario, engine.Plan]:
    """The scenario that was planned, and the plan as the engine made it, whose tasks point into `delivers_for`."""
    with consistent_read():
        scenario = load_scenario(plan)
        return scenario, read_rows(plan, scenario)


@transaction.atomic
def publish_plan(plan: Plan, user: User | None = None) -> Plan:
    """Make a plan the one that its plant works to. Publishing it again changes nothing.

    A proposal brings its changes into master data. Raises `CannotReplan` if it is overtaken, discarded or a what-if.
    """
    lock_plant(plan.plant_id)
    plans = Plan.objects.filter(plant=plan.plant_id)
    if (stored := plans.select_related("plant", "run").get(pk=plan.pk)).is_hypothetical:
        accept_proposal(stored, user)
    previous = plans.filter(is_published=True).values_list("pk", flat=True).first()
    plans.filter(is_published=True).exclude(pk=plan.pk).update(is_published=False)
    unpublished = plans.filter(pk=plan.pk, is_published=False)
    if unpublished.update(is_published=True, published_at=timezone.now(), published_by=user):
        history.record(plan.plant, user, history.Action.PUBLISH, "plans", str(plan.pk))
        announce_publication(stored, previous)
        drop_answered(stored)
    plan.refresh_from_db()
    return plan


def save_plan(run: Run, scenario: Scenario, result: engine.Plan) -> Plan | None:
    """Store a run's validated plan and end the run, in one transaction. None if the run is no longer the caller's."""
    result = detailed(scenario, result)
    checkpoint()
    playback = build_playback(result.delivers_for(scenario), result)
    summary = result.summary
    with transaction.atomic():
        lock_plant(run.plant_id)
        if not claimed(run).exists():
            return None
        run.refresh_from_db(fields=["snapshot", "parent_plan"])
        assert run.snapshot_id, "a run takes its snapshot before it plans"
        plan = Plan.objects.create(
            plant_id=run.plant_id,
            run=run,
            parent=run.parent_plan,
            snapshot_id=run.snapshot_id,
            start=scenario.settings.start,
            time_zone=scenario.settings.time_zone,
            notes=list(result.notes),
            **asdict(summary),
            **(asdict(result.production.summary) if result.production else {}),
        )
        write_rows(plan, scenario, result)
        Playback.objects.create(plan=plan, data=playback)
        if not succeed_run(run, summary):  # only now, since it locks the run's row against a request to cancel
            transaction.set_rollback(True)
            return None
        run.refresh_from_db()
        for note in result.notes:
            quote_in_log(run, note)
        outcome = gettext_noop("Plan {plan}: {met} of {demands} demands met, {tonne_km} tonne-km.")
        write_log(run, outcome, plan=str(plan.pk), met=plan.met, demands=plan.demands, tonne_km=plan.tonne_km)
        if result.production:
            orders = gettext_noop("{orders_on_time} of {orders} orders on time, at a cost of {cost}.")
            write_log(run, orders, **asdict(result.production.summary))
        _publish_if_due(run, plan)
    return plan


def _publish_if_due(run: Run, plan: Plan) -> None:
    others = Plan.objects.filter(plant=run.plant_id).exclude(pk=plan.pk)
    if not run.publish and (run.at_s is not None or others.exists()):
        return
    if newer := others.filter(is_published=True, run__gt=run.pk).first():
        overtaken = gettext_noop("Not published: plan {plan} was asked for later and is published already.")
        write_log(run, overtaken, plan=str(newer.pk))
        return
    if CUT_SHORT in plan.notes:
        write_log(run, gettext_noop("Not published, since it is unfinished."), LogLine.Level.WARNING)
        return
    if _is_held_back(run, plan):
        return
    try:
        publish_plan(plan, run.requested_by)
    except CannotReplan as refusal:
        write_log(run, gettext_noop("Not published: {cause}"), LogLine.Level.WARNING, cause=str(refusal))
    else:
        write_log(run, gettext_noop("Plan {plan} is published."), plan=str(plan.pk))


def _is_held_back(run: Run, plan: Plan) -> bool:
    """A night's plan that would mostly repeat deliveries of which nobody has said whether they were made."""
    night = Night.objects.filter(run=run, plant__nightly__hold_unreported=True)
    if not (night.exists() and (published := run.plant.plans.filter(is_published=True).first())):
        return False
    repeated, due = repeated_share(published, plan)
    if 2 * repeated <= due:
        return False
    night.update(held_back=True)
    message = gettext_noop(
        "Not published: {repeated} of the {due} deliveries of plan {plan} have no report, and would be made again. "
        "Confirm that plan's sheets, or import the open demands with a fresh count, and plan again. "
        "If they were not made, publish this plan."
    )
    write_log(run, message, LogLine.Level.WARNING, repeated=repeated, due=due, plan=str(published.pk))
    return True
