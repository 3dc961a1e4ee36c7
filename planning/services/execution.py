"""A worker's side of a run: claim it, plan, store the plan."""

import logging
from contextlib import suppress
from dataclasses import asdict, replace

from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from planning.engine import plan as engine
from planning.engine.options import Unsupported
from planning.engine.scenario import Scenario
from planning.engine.wording import parts_of
from planning.files import build_scenario
from planning.models import LogLine, Plan, Run
from planning.services.cancelling import Cancelled, checkpoint
from planning.services.comparisons import save_comparison
from planning.services.crew import leading
from planning.services.heartbeat import Heartbeat
from planning.services.ledger.applying import count_expired, next_baseline, with_actuals
from planning.services.ledger.on_site import book_on_site
from planning.services.ledger.spent_rows import drop_spent_rows
from planning.services.ledger.summing import close_books
from planning.services.ledger.work import Seen
from planning.services.plans import load_plan, save_plan
from planning.services.replan_input import read_for_replan
from planning.services.replans import apply_changes, base_of
from planning.services.rolling import within_horizon
from planning.services.runs import claimed, fail_run, quote_in_log, write_log
from planning.services.snapshots import keep_snapshot, load_scenario
from planning.services.studies import conduct_study
from plant.database import consistent_read
from plant.models import Plant
from plant.services import load_dataset, lock_plant
from plant.skipped_rows import skipped_at
from plant.tables import Dataset, Refused
from plant.tables.mistakes import abridge

logger = logging.getLogger(__name__)


class ParentGone(Exception):
    pass


def execute_run(run_id: int) -> Plan | None:
    """Do a queued run. None if it gave no plan, or was not queued: a message that comes twice does no harm."""
    run = claim_run(run_id)
    if run is None:
        return None
    try:
        with Heartbeat(run).beating() as heartbeat:
            if run.kind == Run.Kind.STUDY:
                conduct_study(_parent(run).studies.get(run=run), run, heartbeat)
                return None
            if run.from_scratch:
                scenario = _read_changed_copy(run)
                result = _solve(run, scenario, heartbeat)
            elif run.at_s is not None:
                scenario, result = _replan(run, run.at_s, heartbeat)
            else:
                scenario = _deliveries_to_compare(run) if run.is_comparison else _read_plant(run)
                result = _solve(run, scenario, heartbeat)
            _drop_dead_connection()
            if run.is_comparison:
                save_comparison(run, result)
                return None
            heartbeat.begin_saving(result.summary.tonne_km, result.summary.met)
            return save_plan(run, scenario, result)
    except Cancelled:
        logger.info("%s is no longer this worker's, which has left it", run)
    except Refused as refusal:
        fail_run(run, claimed(run), gettext_noop("The plant's data cannot be planned.\n{cause}"), cause=str(refusal))
    except Unsupported as error:
        template, facts = parts_of(error.args[0])
        fail_run(run, claimed(run), template, refused=True, **facts)
    except ParentGone:
        fail_run(run, claimed(run), gettext_noop("The plan that this run starts from has been deleted."))
    except (OperationalError, InterfaceError) as error:
        logger.error("%s lost the database, and is left to the sweep: %s", run, error)
        _drop_dead_connection()
        with suppress(Error):
            lost = gettext_noop("The database failed, so this attempt is given up. {cause}")
            write_log(run, lost, LogLine.Level.WARNING, cause=str(error))
    except Exception as error:
        logger.exception("%s failed", run)
        fail_run(run, claimed(run), gettext_noop("Planning failed. {cause}"), cause=f"{type(error).__name__}: {error}")
    return None


@transaction.atomic
def claim_run(run_id: int) -> Run | None:
    """Take a queued run. Of several workers that try at once, one gets it."""
    now = Now()
    if not Run.objects.filter(pk=run_id, state=Run.State.QUEUED).update(
        state=Run.State.RUNNING, stage=Run.Stage.READING, attempt=F("attempt") + 1, started_at=now, heartbeat_at=now
    ):
        return None
    run = Run.objects.get(pk=run_id)
    started = gettext_noop("Started.") if run.attempt == 1 else gettext_noop("Started again, attempt {attempt}.")
    write_log(run, started, attempt=run.attempt)
    return run


def _drop_dead_connection() -> None:
    """The database may have restarted during a long search. The next query then connects anew."""
    if connection.connection and not connection.in_atomic_block and not connection.is_usable():
        connection.close()


def _read_plant(run: Run) -> Scenario:
    book_on_site(run.plant)
    close_books(run.plant)
    drop_spent_rows(run.plant)
    with consistent_read():
        plant = Plant.objects.get(pk=run.plant_id)
        baseline, stored = next_baseline(plant), load_dataset(plant, checkpoint)
        dataset, expired = with_actuals(stored, baseline), count_expired(stored, baseline)
    baseline.save()
    claimed(run).update(reported=asdict(Seen(last_entry=baseline.last_entry, baseline_entry=baseline.last_entry)))
    if baseline.last_entry:
        write_log(run, gettext_noop("Starts from the reports up to entry {entry}."), entry=str(baseline.last_entry))
    if counted := stored.count("arrivals") - dataset.count("arrivals"):
        write_log(run, gettext_noop("Arrivals that are dated before the count, and so in it: {count}."), count=counted)
    if expired:
        write_log(run, gettext_noop("Demands that have expired: {count}."), LogLine.Level.WARNING, count=expired)
    for warning in dataset.warnings:
        quote_in_log(run, warning, LogLine.Level.WARNING)
    if skipped := skipped_at(plant.pk, plant.revision):
        write_log(
            run, gettext_noop("Rows that the import skipped: {count}."), LogLine.Level.WARNING, count=len(skipped)
        )
    for line in abridge(skipped):
        quote_in_log(run, line, LogLine.Level.WARNING)
    if run.horizon_h:
        dataset = _cut_at_horizon(run, dataset, run.horizon_h)
    return _take_snapshot(run, dataset, plant.revision)


def _read_changed_copy(run: Run) -> Scenario:
    base, revision = base_of(_parent(run), what_if=True)
    return _take_snapshot(run, apply_changes(base, run.changes), revision)


def _take_snapshot(run: Run, dataset: Dataset, revision: int) -> Scenario:
    checkpoint()
    scenario = build_scenario(dataset)
    orders = len(scenario.orders)
    demands = None if orders else len(scenario.demands)  # orders add some, and only the finished plan tells how many
    with transaction.atomic():
        lock_plant(run.plant_id)  # or pruning could take the snapshot before the run refers to it
        snapshot = keep_snapshot(run.plant, dataset, scenario)
        claimed(run).update(snapshot=snapshot, revision=revision, demands=demands, orders=orders)
    counts = {name: len(getattr(scenario, name)) for name in ("locations", "loaders", "lots", "demands")}
    read = gettext_noop("Read the plant. Locations: {locations}, loaders: {loaders}, lots: {lots}, demands: {demands}.")
    write_log(run, read, **counts)
    if orders:
        write_log(run, gettext_noop("Orders: {orders}."), orders=orders)
    return scenario


def _cut_at_horizon(run: Run, whole: Dataset, horizon_h: int) -> Dataset:
    cut = within_horizon(whole, horizon_h)
    left = {table: whole.count(table) - cut.count(table) for table in ("demands", "orders")}
    if any(left.values()):
        waiting = gettext_noop("Left for later, beyond the horizon of {hours} h. Demands: {demands}, orders: {orders}.")
        write_log(run, waiting, hours=horizon_h, **left)
    return cut


def _deliveries_to_compare(run: Run) -> Scenario:
    if not run.orders:
        return load_scenario(run)
    scenario, result = load_plan(_parent(run))
    return result.delivers_for(scenario)


def _parent(run: Run) -> Plan:
    parent = Plan.objects.filter(pk=run.parent_plan_id).first() if run.parent_plan_id else None
    if parent is None:
        raise ParentGone
    return parent


def _replan(run: Run, at_s: float, heartbeat: Heartbeat) -> tuple[Scenario, engine.Plan]:
    from planning.engine.solver import replan  # here, because only workers need it

    parent = _parent(run)
    dataset, revision, actuals = read_for_replan(run, parent, at_s)
    scenario = _take_snapshot(run, dataset, revision)
    planned_for, before = load_plan(parent)
    report, stop = heartbeat.report, heartbeat.should_stop
    return scenario, replan(
        scenario, before, planned_for, at_s, run.options, actuals=actuals, on_progress=report, should_stop=stop
    )


def _solve(run: Run, scenario: Scenario, heartbeat: Heartbeat) -> engine.Plan:
    from planning.engine.solver import resolve_queues, solve  # here, because only workers need them

    if run.kind != Run.Kind.RESOLVE_QUEUES:
        with leading(run, heartbeat.is_ending) as crew:
            options = replace(run.options, crew=crew)
            return solve(scenario, options, on_progress=heartbeat.report, should_stop=heartbeat.should_stop)
    planned_for, before = load_plan(_parent(run))
    return resolve_queues(
        scenario, before, planned_for, run.options, on_progress=heartbeat.report, should_stop=heartbeat.should_stop
    )
