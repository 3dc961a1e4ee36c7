"""From orders to a plan of supply, operations and deliveries: the first plan, and what the search makes of it."""

from statistics import fmean

from tests.benchmarks.first_plan import whole_process
from tests.benchmarks.session import Generated, percent

FIGURES = ("on time", "makespan h", "cost", "tonne-km")


def production(session):
    given = [plant for plant in session.given if len(plant.scenario().orders)]
    skipped = [plant for plant in session.given if plant not in given]
    session.notes(*(f"{plant.name} has no orders, and the production suite skips it." for plant in skipped))
    if session.given and not given:
        return

    def plants(whole, quick):
        return given or session.generated(*([Generated(size, orders=True) for size in of] for of in (whole, quick)))

    _first_plans(session, plants(["tenth", "paper"], ["small"]))
    _searches(session, plants(["small", "medium", "tenth"], ["small"]))


def _figures(summary):
    on_time = f"{summary['orders_on_time']:,} of {summary['orders']:,}"
    return on_time, f"{summary['makespan_s'] / 3600:.3f}", float(summary["cost"]), float(summary["tonne_km"])


def _first_plans(session, plants):
    columns = "plant", "operations", "demands", "wall s", "CPU s", "peak MB"
    session.table("Production: first plan, whole warm process", *columns, *FIGURES)
    runs = {}
    for plant in plants:
        run = runs[plant.name] = whole_process(plant)
        session.row(plant.name, run.operations, run.summary["demands"], *run.cells, *_figures(run.summary))
    if not session.given and {"tenth", "paper"} <= runs.keys():
        tenth, whole = runs["tenth"], runs["paper"]
        work, time = tenth.operations / whole.operations, tenth.wall_s / whole.wall_s
        session.notes(f"The tenth has {work:.1%} of the operations, and takes {time:.1%} of the time.")


def _searches(session, plants):
    session.table("Production: the search", "plant", "search s", "whole s", *FIGURES, "gap")
    gaps = {}
    for plant in plants:
        scenario, best_s = plant.scenario(), plant.best_makespan_s
        for seconds in session.times or (0, *session.seconds(20)):
            run = session.solve(scenario, seconds=seconds)
            summary = run.plan.production.summary
            above = summary.makespan_s / best_s - 1 if best_s and summary.orders_done == summary.orders else None
            figures = _figures(vars(run.summary) | vars(summary))
            session.row(plant.name, f"{seconds:g}", f"{run.seconds:.1f}", *figures, percent(above))
            if best_s:
                gaps.setdefault(seconds, []).append(above)
    for seconds, known in gaps.items():
        done = [above for above in known if above is not None]
        mean = f", with a mean gap of {percent(fmean(done))}" if done else ""
        session.notes(
            f"At {seconds:g} s, {len(done)} of {len(known)} plants with a best known makespan are all done{mean}."
        )
