"""Suites of the engine alone: the search over time, its threads, and the paper's experiment."""

from statistics import fmean

from planning.engine.options import Method
from tests.benchmarks import chart
from tests.benchmarks.session import Generated, gap, met, percent


def search(session):
    session.table("The default method", "plant", "search s", "whole s", "met", "tonne-km", "gap", "steps/s")
    curves, gaps = [], {}
    for plant in session.plants([Generated(size) for size in ("small", "medium", "paper")], [Generated("small")]):
        scenario = plant.scenario()
        runs = {seconds: session.solve(scenario, seconds=seconds) for seconds in session.seconds(10, 60)}
        for seconds, run in runs.items():
            above = gap(run.summary, plant.best_known)
            figures = met(run.summary), run.summary.tonne_km, percent(above), run.steps_per_s and round(run.steps_per_s)
            session.row(plant.name, f"{seconds:g}", f"{run.seconds:.1f}", *figures)
            if plant.best_known:
                gaps.setdefault(seconds, []).append(above)
        curves.append((plant, runs))
    for seconds, known in gaps.items():
        served = [above for above in known if above is not None]
        mean = f", with a mean gap of {percent(fmean(served))}" if served else ""
        session.notes(
            f"At {seconds:g} s, {len(served)} of {len(known)} plants with a best known plan are all met{mean}."
        )
    session.notes(chart.draw(curves, session.out))


def threads(session):
    session.table("Threads", "plant", "search s", "threads", "steps", "steps/s", "against one", "met", "tonne-km")
    for plant in session.plants([Generated("medium"), Generated("paper")], [Generated("small")]):
        scenario = plant.scenario()
        for seconds in session.seconds(10):
            runs = {
                count: session.solve(scenario, seconds=seconds, threads=count) for count in (1, max(2, session.threads))
            }
            for count, run in runs.items():
                rate, single = run.steps_per_s, runs[1].steps_per_s
                pace = (round(rate), f"{rate / single:.2f}") if rate and single else (None, None)
                session.row(plant.name, f"{seconds:g}", count, run.steps, *pace, met(run.summary), run.summary.tonne_km)


def paper(session):
    session.table("The paper's experiment", "plant", "method", "whole s", "met", "tonne-km", "against exhaustive")
    for plant in session.plants([Generated("medium"), Generated("paper")], [Generated("small")]):
        scenario = plant.scenario()
        runs = {method.value: session.solve(scenario, method=method) for method in (Method.EXHAUSTIVE, Method.PAPER)}
        for seconds in session.seconds(0, 10):
            runs[f"best, {seconds:g} s"] = session.solve(scenario, seconds=seconds)
        base = runs[Method.EXHAUSTIVE].summary.tonne_km
        for name, run in runs.items():
            against = percent(run.summary.tonne_km / base - 1) if base else None
            session.row(plant.name, name, f"{run.seconds:.1f}", met(run.summary), run.summary.tonne_km, against)
