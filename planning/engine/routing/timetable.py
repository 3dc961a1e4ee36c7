"""Routes as task lists, with the details and figures that follow from them.

A task's details follow from its rounded times, so that a route which is read back from a plan comes out the same.
"""

from dataclasses import replace

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import Action, OnSite, Plan, Summary, Tasks
from planning.engine.routing.routes import Routes, brought, out_times
from planning.engine.rules.goods import Goods
from planning.engine.rules.load import running_loads
from planning.engine.rules.road_closures import drives, terrain_from
from planning.engine.rules.service import service_times
from planning.engine.rules.tolerances import ROUNDING_S, TOLERANCE_QTY, TOLERANCE_S
from planning.engine.rules.travel import drive_times, way_times
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain

LINES = (Action.LOAD, Action.UNLOAD)
DRIVES = (Action.ARRIVE, Action.HALT, Action.END)


def lay_out(scenario: Scenario, terrain: Terrain, routes: Routes) -> tuple[Tasks, Summary]:
    tasks = with_details(scenario, task_lists(scenario, terrain, routes))
    return tasks, summarise(scenario, tasks, routes.on_site)


def task_lists(scenario: Scenario, terrain: Terrain, routes: Routes) -> Tasks:
    """Of the details, they have only the drives' lengths. A loader sets out so as to arrive at `arrive_s`."""
    lines, loaders = routes.lines, scenario.loaders
    first = np.diff(lines.loader, prepend=-1) != 0
    last = np.diff(lines.loader, append=-1) != 0
    opens, returns = lines.opens_visit, last & loaders.returns[lines.loader]

    drive_m, back_m, end_s = np.zeros((3, len(lines)))
    before = np.where(first, scenario.first_place[lines.loader], np.roll(lines.location, 1))
    out_s, arrive_s = out_times(scenario, lines).round(3), lines.arrive_s.copy()
    free_s = np.where(first, loaders.from_s[lines.loader], np.roll(out_s, 1))
    working_time = WorkingTime(scenario)
    free_s = np.maximum(free_s, working_time.since(lines.loader, lines.enter_s, lines.enter_s))
    if len(terrain.closed):
        legs = lines.loader[opens], before[opens], lines.location[opens]
        depart_s, drive_m[opens] = drives(working_time, terrain, *legs, free_s[opens], arrive_s[opens])
        arrive_s[opens] = depart_s + drive_times(scenario, lines.loader[opens], drive_m[opens])
    else:
        drive_m[opens] = terrain.distances(before[opens], lines.location[opens])
    drive_s = drive_times(scenario, lines.loader, drive_m)
    depart_s = arrive_s.round(3) - drive_s
    # When the visit before has moved on its own, `arrive_s` can be out of date: the queue is then that much shorter.
    arrive_s = np.where(opens & (depart_s < free_s - 2 * ROUNDING_S), free_s + drive_s, arrive_s)
    depart_s = np.where(depart_s < free_s + 0.002, free_s, depart_s)
    homeward = lines.loader[returns], lines.location[returns], out_s[returns]
    end_s[returns], back_m[returns] = drives_home(working_time, terrain, *homeward)

    # Each line stands for up to five rows; those that do not apply are masked out.
    wanted = np.column_stack([first, opens, opens, np.ones_like(opens), returns])

    def rows(*columns: object) -> np.ndarray:
        return np.column_stack([np.broadcast_to(np.asarray(column), len(lines)) for column in columns])[wanted]

    handle = np.where(lines.quantity > 0, Action.LOAD, Action.UNLOAD)
    dock_s = lines.enter_s + way_times(scenario, lines.loader, lines.location)
    return Tasks(
        loader=rows(*[lines.loader] * 5),
        action=rows(Action.START, Action.ARRIVE, Action.DOCK, handle, Action.END),
        location=rows(-1, lines.location, lines.location, lines.location, -1),
        seconds=rows(loaders.from_s[lines.loader], arrive_s, dock_s, out_s, end_s).round(3),
        demand=rows(-1, -1, -1, lines.demand, -1),
        quantity=rows(0.0, 0.0, 0.0, lines.quantity, 0.0),
        depart_s=rows(np.nan, depart_s, np.nan, np.nan, np.nan).round(3),
        leg_m=rows(np.nan, drive_m, np.nan, np.nan, back_m),
    )


def drives_home(
    time: WorkingTime, terrain: Terrain, loader: Ints, place: Ints, free_s: Floats
) -> tuple[Floats, Floats]:
    """When each of the loaders is home, or inf, and the metres that it drives."""
    metres = terrain.distances(place, terrain.home(loader))
    if len(terrain.closed):
        depart_s, metres = drives(time, terrain, loader, place, terrain.home(loader), free_s)
        free_s = np.maximum(free_s, depart_s)
    drive_s = drive_times(time.scenario, loader, metres)
    return time.sets_out_s(loader, free_s, drive_s) + drive_s, metres


def with_details(scenario: Scenario, tasks: Tasks) -> Tasks:
    """Whole task lists, whose drives have their lengths. Times that they have already are kept."""
    docks, lines, ends = tasks.action == Action.DOCK, np.isin(tasks.action, LINES), tasks.action == Action.END
    way_s, handles = way_times(scenario, tasks.loader, tasks.location), np.flatnonzero(tasks.demand >= 0)
    goods, service_s = Goods.for_demands(scenario, tasks.demand[handles]), np.zeros(len(tasks))
    service_s[handles] = service_times(goods, tasks.quantity[handles])

    def kept_or(column: Floats, rows: Flags, values: Floats) -> Floats:
        return np.where(rows & np.isnan(column), values, column)

    way_m = np.append(scenario.locations.apron_m, 0.0)[tasks.location] * (docks | (lines & ~np.roll(lines, -1)))
    leg_m = np.where(np.isin(tasks.action, DRIVES), tasks.leg_m, way_m)
    done_s = kept_or(tasks.done_s, lines, tasks.seconds - way_s)
    sets_out_s = np.maximum(tasks.seconds - drive_times(scenario, tasks.loader, leg_m), np.roll(tasks.seconds, 1))
    return replace(
        tasks,
        enter_s=kept_or(tasks.enter_s, docks, tasks.seconds - way_s),
        begin_s=kept_or(tasks.begin_s, lines | ends, np.where(ends, sets_out_s, done_s - service_s)),
        done_s=done_s,
        leg_m=leg_m,
        load=running_loads(scenario, tasks.loader, tasks.demand, tasks.quantity),
    )


def with_quantities(scenario: Scenario, tasks: Tasks, quantity: Floats) -> Tasks:
    """Lines that handle another quantity than was planned keep their end."""
    rows, begin_s = np.flatnonzero(quantity != tasks.quantity), tasks.begin_s.copy()
    begin_s[rows] = tasks.done_s[rows] - service_times(Goods.for_demands(scenario, tasks.demand[rows]), quantity[rows])
    return replace(tasks, quantity=quantity, begin_s=begin_s)


def with_drive_lengths(scenario: Scenario, terrain: Terrain, tasks: Tasks, frozen: Flags) -> Tasks:
    """For the drives that have none: the way that fits their time. A frozen one may have gone any way."""
    place = np.where(tasks.location < 0, terrain.home(tasks.loader), tasks.location)
    rows, metres = np.flatnonzero(np.isin(tasks.action, DRIVES) & np.isnan(tasks.leg_m)), tasks.leg_m.copy()
    ends, a, b = tasks.action[rows] == Action.END, place[rows - 1], place[rows]
    took_s = tasks.seconds[rows] - np.where(ends, tasks.seconds[rows - 1], tasks.depart_s[rows])
    shortest_m = terrain.distances(a, b)
    if len(terrain.closed):
        times = tasks.seconds[rows] - took_s, tasks.seconds[rows]
        shortest_m = drives(WorkingTime(scenario), terrain, tasks.loader[rows], a, b, *times)[1]
    for copy in np.unique(np.append(terrain.closed["copy"], terrain.closed["last_copy"])):
        detour_m = terrain.distances(a + copy, b + copy)
        fits = np.abs(took_s - drive_times(scenario, tasks.loader[rows], detour_m)) <= ROUNDING_S
        shortest_m = np.where(fits, detour_m, shortest_m)
    spare_s = took_s - drive_times(scenario, tasks.loader[rows], shortest_m)
    other_way = frozen[rows] & ((spare_s < -TOLERANCE_S) | (~ends & (spare_s > TOLERANCE_S)))
    metres[rows] = np.where(other_way, took_s * scenario.loaders.speed_m_s[tasks.loader[rows]], shortest_m)
    return replace(tasks, leg_m=metres)


def detailed(planned_for: Scenario, plan: Plan) -> Plan:
    """A plan with its tasks' details, which one that was stored or built without them gets here."""
    if plan.tasks.has_details:
        return plan
    scenario, tasks = plan.delivers_for(planned_for), plan.tasks
    if np.isnan(tasks.leg_m[np.isin(tasks.action, DRIVES)]).any():
        at_s, frozen = (plan.past.at_s, plan.past.tasks) if plan.past else (0.0, np.zeros(len(tasks), np.bool_))
        tasks = with_drive_lengths(scenario, terrain_from(scenario, at_s), tasks, frozen)
    return replace(plan, tasks=with_details(scenario, tasks))


def deliveries(scenario: Scenario, tasks: Tasks, on_site: OnSite) -> tuple[Floats, Floats]:
    """Per demand: the quantity that is there on time, and the quantity brought late."""
    rows = tasks.action == Action.UNLOAD
    return brought(scenario, tasks.demand[rows], tasks.quantity[rows], tasks.seconds[rows], on_site)


def summarise(scenario: Scenario, tasks: Tasks, on_site: OnSite, least: float = 0.0) -> Summary:
    """`scenario` is the one that the tasks deliver for. A demand for no more than `least` counts as cancelled."""
    demands, (on_time, late) = scenario.demands, deliveries(scenario, tasks, on_site)
    wanted, short = demands.quantity > least, demands.quantity - on_time
    short[short <= TOLERANCE_QTY] = 0
    # Only lines change the load, and the way out follows a line, so each leg carries what is aboard after its row.
    return Summary(
        tonne_km=float(tasks.leg_m @ (scenario.loaders.tare_kg[tasks.loader] + tasks.load_kg)) / 1e6,
        km=float(tasks.leg_m.sum()) / 1e3,
        demands=int(wanted.sum()),
        met=int((wanted & (short == 0)).sum()),
        late=int((late > 0).sum()),
        shortfall=float(demands.priority[wanted] @ (short[wanted] / demands.quantity[wanted])),
        empty_km=float(tasks.leg_m[~tasks.is_loaded].sum()) / 1e3,
        loaders_used=len(np.unique(tasks.loader)),
        queue_s=float(tasks.queue_s.sum()),
        finish_s=float(tasks.seconds.max(initial=0)),
    )


def working_s(scenario: Scenario, tasks: Tasks) -> float:
    """The fleet's time in driving and handling, without waits."""
    return float(drive_times(scenario, tasks.loader, tasks.leg_m).sum() + np.nansum(tasks.done_s - tasks.begin_s))
