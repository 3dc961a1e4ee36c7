"""What every delivery method hands back, and the task lists and figures that follow from it."""

from dataclasses import dataclass

import numpy as np

from planning.engine.plan import CRUMB, TOLERANCE_S, Action, OnSite, Summary, Tasks
from planning.engine.rules.working_time import ROUNDED_S, WorkingTime
from planning.engine.scenario import Columns, Flags, Floats, Ints, Scenario
from planning.engine.terrain import Terrain


@dataclass(frozen=True, eq=False)
class Lines(Columns):
    """Every loading and unloading, by loader and then in the order of work."""

    loader: Ints
    location: Ints
    demand: Ints
    quantity: Floats  # + loads, - unloads
    opens_visit: Flags
    begin_s: Floats  # when its handling begins
    arrive_s: Floats  # at the entrance; read on the lines that open a visit
    enter_s: Floats  # leaving the entrance for the dock, after any queue; read on the lines that open a visit


@dataclass(frozen=True, eq=False)
class Routes:
    lines: Lines
    on_site: OnSite
    notes: tuple[str, ...] = ()


def out_times(scenario: Scenario, lines: Lines) -> Floats:
    """When the loader could be out again after each line."""
    resource = scenario.demands.resource[lines.demand]
    each_s = np.where(lines.quantity > 0, scenario.resources.load_s[resource], scenario.resources.unload_s[resource])
    way_s = scenario.locations.apron_m[lines.location] / scenario.loaders.speed_m_s[lines.loader]
    return lines.begin_s + np.abs(lines.quantity) * each_s + way_s


def delivered(scenario: Scenario, routes: Routes) -> tuple[Floats, Floats]:
    """Per demand: the quantity that is there on time, and the quantity brought late."""
    demands, lines, on_site = scenario.demands, routes.lines, routes.on_site
    demand = np.concatenate([lines.demand, on_site.demand])
    quantity = np.concatenate([np.maximum(-lines.quantity, 0), on_site.quantity])
    seconds = np.concatenate([out_times(scenario, lines), on_site.seconds]).round(3)
    due_s = np.concatenate([demands.due_s[lines.demand], np.maximum(demands.due_s[on_site.demand], 0)])
    punctual = seconds <= due_s + TOLERANCE_S
    on_time, late = (np.bincount(demand, quantity * mask, len(demands)) for mask in (punctual, ~punctual))
    return on_time.astype(np.float64), late.astype(np.float64)


def lay_out(scenario: Scenario, terrain: Terrain, routes: Routes) -> tuple[Tasks, Summary]:
    """The task lists of the routes, and their figures. A loader sets out so as to arrive at `arrive_s`."""
    lines, loaders, demands = routes.lines, scenario.loaders, scenario.demands
    first = np.diff(lines.loader, prepend=-1) != 0
    last = np.diff(lines.loader, append=-1) != 0
    opens, returns = lines.opens_visit, last & loaders.returns[lines.loader]
    closes = np.roll(opens, -1)
    home, speed = terrain.home(lines.loader), loaders.speed_m_s[lines.loader]
    apron_m = scenario.locations.apron_m[lines.location]

    drive_m, back_m = np.zeros(len(lines)), np.zeros(len(lines))
    before = np.where(first, scenario.first_place[lines.loader], np.roll(lines.location, 1))
    drive_m[opens] = terrain.distances(before[opens], lines.location[opens])
    back_m[returns] = terrain.distances(lines.location[returns], home[returns])
    # Times follow from rounded ones, so that a route read back from a plan comes out the same.
    out_s = out_times(scenario, lines).round(3)
    free_s = np.where(first, loaders.from_s[lines.loader], np.roll(out_s, 1))
    working_time = WorkingTime(scenario)
    free_s = np.maximum(free_s, working_time.since(lines.loader, lines.enter_s, lines.enter_s))
    depart_s = lines.arrive_s.round(3) - drive_m / speed
    # When the visit before has moved on its own, `arrive_s` can be out of date: the queue is then that much shorter.
    arrive_s = np.where(opens & (depart_s < free_s - 2 * ROUNDED_S), free_s + drive_m / speed, lines.arrive_s)
    depart_s = np.where(depart_s < free_s + 0.002, free_s, depart_s)
    end_s = back_m / speed
    end_s[returns] += working_time.sets_out_s(lines.loader[returns], out_s[returns], end_s[returns])

    # Each line stands for up to five rows; those that do not apply are masked out.
    wanted = np.column_stack([first, opens, opens, np.ones_like(opens), returns])

    def rows(*columns: object) -> np.ndarray:
        return np.column_stack([np.broadcast_to(np.asarray(column), len(lines)) for column in columns])[wanted]

    handle = np.where(lines.quantity > 0, Action.LOAD, Action.UNLOAD)
    start_s, dock_s = loaders.from_s[lines.loader], lines.enter_s + apron_m / speed
    tasks = Tasks(
        loader=rows(*[lines.loader] * 5),
        action=rows(Action.START, Action.ARRIVE, Action.DOCK, handle, Action.END),
        location=rows(-1, lines.location, lines.location, lines.location, -1),
        seconds=rows(start_s, arrive_s, dock_s, out_s, end_s).round(3),
        demand=rows(-1, -1, -1, lines.demand, -1),
        quantity=rows(0.0, 0.0, 0.0, lines.quantity, 0.0),
        depart_s=rows(np.nan, depart_s, np.nan, np.nan, np.nan).round(3),
    )

    # Every loader ends empty, so sums over the whole table give what is aboard each.
    change_kg = lines.quantity * scenario.resources.weight_kg[demands.resource[lines.demand]]
    after_kg, after_units = np.cumsum(change_kg), np.cumsum(lines.quantity)
    before_m, after_m = drive_m + opens * apron_m, back_m + closes * apron_m
    tare_kg = loaders.tare_kg[lines.loader]
    on_time, late = delivered(scenario, routes)
    short = np.where(demands.quantity - on_time > CRUMB, demands.quantity - on_time, 0)
    return tasks, Summary(
        tonne_km=float(before_m @ (tare_kg + after_kg - change_kg) + after_m @ (tare_kg + after_kg)) / 1e6,
        km=float(before_m.sum() + after_m.sum()) / 1e3,
        demands=len(demands),
        met=int((short == 0).sum()),
        late=int((late > 0).sum()),
        shortfall=float(demands.priority @ (short / demands.quantity)),
        empty_km=float(before_m @ (after_units - lines.quantity < CRUMB) + after_m @ (after_units < CRUMB)) / 1e3,
        loaders_used=int(first.sum()),
        queue_s=float((lines.enter_s - arrive_s)[opens].sum()),
        finish_s=float(tasks.seconds.max(initial=0)),
    )
