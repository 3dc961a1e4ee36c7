"""Prometheus metrics. They are read from the database, so every web process gives the same.

All are gauges: runs are pruned and plants deleted, so no count only ever rises.
"""

from collections.abc import Iterator
from itertools import product

from django.db.models import Count, Max, Min
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from haulplan.monitoring.presence import count_processes
from planning.models import Plan, Run
from plant.database import database_now
from plant.models import Plant


def _gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"haulplan_{name}", meaning, labels=labels)


class Metrics(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        plants = list(Plant.objects.values_list("code", flat=True))
        yield _runs(plants)
        yield _queue(plants)
        yield from _last_runs()
        yield from _published_plans()
        processes = _gauge("processes", "Workers of each queue, and schedulers, that are alive.", "duty")
        for duty, count in count_processes().items():
            processes.add_metric([duty], count)
        yield processes


def _runs(plants: list[str]) -> GaugeMetricFamily:
    gauge = _gauge("runs", "Stored runs.", "plant", "kind", "state")
    counted = Run.objects.order_by().values_list("plant__code", "kind", "state").annotate(count=Count("pk"))
    counts = {tuple(labels): count for *labels, count in counted}
    for labels in product(plants, Run.Kind.values, Run.State.values):  # with zeros, so that a first failure is a rise
        gauge.add_metric(labels, counts.get(labels, 0))
    return gauge


def _queue(plants: list[str]) -> GaugeMetricFamily:
    gauge, now = _gauge("oldest_queued_run_seconds", "The age of the oldest queued run, or 0.", "plant"), database_now()
    queued = Run.objects.filter(state=Run.State.QUEUED).order_by()
    oldest = dict(queued.values_list("plant__code").annotate(since=Min("created_at")))
    for plant in plants:
        gauge.add_metric([plant], (now - oldest.get(plant, now)).total_seconds())
    return gauge


def _last_runs() -> list[GaugeMetricFamily]:
    labels = "plant", "kind", "state"
    finished = _gauge("last_run_finished_timestamp_seconds", "When the newest such run ended.", *labels)
    duration = _gauge("last_run_duration_seconds", "From its start to its end.", *labels)
    wait = _gauge("last_run_wait_seconds", "From its request to its start.", *labels)
    ended = Run.objects.exclude(finished_at=None).order_by()
    newest = ended.values("plant", "kind", "state").annotate(newest=Max("pk")).values("newest")
    for run in ended.filter(pk__in=newest).select_related("plant").defer("history"):
        assert run.finished_at
        values, started_at = [run.plant.code, run.kind, run.state], run.started_at or run.finished_at
        finished.add_metric(values, run.finished_at.timestamp())
        duration.add_metric(values, (run.finished_at - started_at).total_seconds())
        wait.add_metric(values, (started_at - run.created_at).total_seconds())
    return [finished, duration, wait]


def _published_plans() -> list[GaugeMetricFamily]:
    made = _gauge("published_plan_made_timestamp_seconds", "When the published plan was made.", "plant")
    figures = {
        "tonne_km": _gauge("published_plan_tonne_km", "Its transport work.", "plant"),
        "demands": _gauge("published_plan_demands", "Its demands.", "plant"),
        "met": _gauge("published_plan_demands_met", "Its demands that are met on time.", "plant"),
    }
    for plan in Plan.objects.filter(is_published=True).select_related("plant"):
        made.add_metric([plan.plant.code], plan.created_at.timestamp())
        for name, gauge in figures.items():
            gauge.add_metric([plan.plant.code], getattr(plan, name))
    return [made, *figures.values()]
