"""From a shop to the kernels' tables, and to their mirror image in time."""

import math
from itertools import pairwise

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import kernel
from planning.engine.production.scheduling.reach import Reach, reach
from planning.engine.production.scheduling.records import CHOICE, JOB, LINK, SITE, STATION, Model
from planning.engine.production.scheduling.shop import Shop
from planning.engine.production.scheduling.timing import Timer
from planning.engine.records import NONE, Table
from planning.engine.rules.calendars import period_table
from planning.engine.rules.service import operation_s

CURVE_CELLS = 1 << 16  # along each side of the plant


def model_of(timer: Timer) -> Model:
    shop = timer.shop
    used = np.unique(np.append(shop.stations.location, shop.inputs.location[shop.inputs.producer < 0]))
    sites = _sites(timer, used)
    site_of = np.zeros(len(shop.scenario.locations), np.int64)
    site_of[sites["location"]] = np.arange(len(sites))
    stations = np.zeros(len(shop.stations), STATION)
    stations["site"] = site_of[shop.stations.location]
    for name in ("setup_s", "run_s", "cost"):
        stations[name] = getattr(shop.stations, name)
    jobs, usable = np.zeros(len(shop.jobs), JOB), reach(shop, used)
    for name in ("quantity", "due_s", "priority", "is_goal", "is_order"):
        jobs[name] = getattr(shop.jobs, name)
    jobs["release_s"] = np.where(usable.hopeless, np.inf, np.maximum(shop.jobs.release_s, 0.0))
    jobs["limit_s"], jobs["glue"] = np.inf, usable.glue
    choices = _choices(jobs, stations, usable)
    needs, feeds = _links(shop, jobs, sites, site_of)
    model = Model(jobs, needs, feeds, choices, stations, sites, timer.periods)
    _survey(model)
    return model


def mirror(model: Model, first_period: Ints, horizon_s: float, deadline_s: Floats) -> Model:
    """The shop in which the time t is `horizon_s` - t, so that the earliest place for a job is its latest."""
    jobs, feeds, sites = model.jobs.copy(), model.needs.copy(), model.sites.copy()
    for one, other in (("first_need", "first_feed"), ("end_need", "end_feed")):
        jobs[one], jobs[other] = model.jobs[other], model.jobs[one]
    jobs["release_s"] = np.where(jobs["is_goal"], horizon_s - deadline_s, 0.0)
    jobs["limit_s"] = horizon_s - model.jobs["release_s"]
    feeds["at_s"] = horizon_s - feeds["at_s"]
    tables = [model.periods[:1]]
    for first, end in pairwise(first_period[1:]):
        periods = model.periods[first:end][::-1]
        periods = periods[periods["begin_s"] < horizon_s]
        tables.append(period_table(np.maximum(horizon_s - periods["end_s"], 0.0), horizon_s - periods["begin_s"]))
    bounds = np.cumsum([0, *map(len, tables)])
    calendar = np.searchsorted(first_period, sites["first_period"], side="right") - 1
    works = sites["end_period"] > sites["first_period"]
    sites["first_period"][works], sites["end_period"][works] = bounds[calendar[works]], bounds[calendar[works] + 1]
    return Model(jobs, model.feeds, feeds, model.choices, model.stations, sites, np.concatenate(tables), True)


def _sites(timer: Timer, used: Ints) -> Table:
    locations = timer.shop.scenario.locations
    x, y = locations.entrance_x[used], locations.entrance_y[used]
    scale = (CURVE_CELLS - 1) / max(np.ptp(x), np.ptp(y), 1.0)
    along = np.empty(len(used), np.int64)
    _hilbert(((x - x.min()) * scale).astype(np.int64), ((y - y.min()) * scale).astype(np.int64), along)
    used = used[np.argsort(along, kind="stable")]
    sites = np.zeros(len(used), SITE)
    sites["location"], sites["apron_m"] = used, locations.apron_m[used]
    sites["x"], sites["y"] = locations.entrance_x[used], locations.entrance_y[used]
    sites["first_period"], sites["end_period"] = timer.calendars.first[used], timer.calendars.end[used]
    return sites


@kernel
def _hilbert(columns: Ints, rows: Ints, along: Ints) -> None:
    for cell in range(len(along)):
        x, y, half, along[cell] = columns[cell], rows[cell], CURVE_CELLS // 2, 0
        while half:
            right, up = int(x & half > 0), int(y & half > 0)
            along[cell] += half * half * ((3 * right) ^ up)
            if not up:
                x, y = (CURVE_CELLS - 1 - y, CURVE_CELLS - 1 - x) if right else (y, x)
            half //= 2


def _choices(jobs: Table, stations: Table, usable: Reach) -> Table:
    """Also notes in `jobs` where their choices are, and what these take."""
    rows, sizes = np.concatenate(usable.pools), np.array([len(pool) for pool in usable.pools])
    owner, first, offered = np.repeat(np.arange(len(sizes)), sizes), np.cumsum(sizes) - sizes, stations[rows]
    pool, quantity = usable.pool, jobs["quantity"]
    usual_quantity = np.bincount(pool, quantity) / np.bincount(pool)
    work_s = operation_s(offered["setup_s"], offered["run_s"], usual_quantity[owner])
    choices = np.zeros(len(rows), CHOICE)
    for name, key in (("station", offered["site"]), ("cheap", offered["cost"]), ("quick", work_s)):
        choices[name] = rows[np.lexsort((key, owner))]
    choices["site"] = stations["site"][choices["station"]]
    jobs["first_choice"], jobs["end_choice"] = first[pool], (first + sizes)[pool]
    least = {name: np.minimum.reduceat(offered[name], first)[pool] for name in ("setup_s", "run_s", "cost")}
    mean = {name: (np.add.reduceat(offered[name], first) / sizes)[pool] for name in ("setup_s", "run_s")}
    works = ~jobs["is_goal"]
    jobs["least_s"] = works * operation_s(least["setup_s"], least["run_s"], quantity)
    jobs["least_cost"] = works * least["cost"] * quantity
    jobs["usual_s"] = (jobs["least_s"] + works * operation_s(mean["setup_s"], mean["run_s"], quantity)) / 2
    return choices


def _links(shop: Shop, jobs: Table, sites: Table, site_of: Ints) -> tuple[Table, Table]:
    """Also notes in `jobs` where their links are."""
    inputs, needs = shop.inputs, np.zeros(len(shop.inputs), LINK)
    stocked, movable = inputs.producer < 0, np.isfinite(inputs.service_s + inputs.pace)
    needs["other"], needs["row"], needs["kg"] = inputs.producer, np.arange(len(inputs)), inputs.kg
    needs["site"][stocked], needs["at_s"][stocked] = site_of[inputs.location[stocked]], inputs.ready_s[stocked]
    needs["service_s"], needs["pace"] = np.where(movable, inputs.service_s, np.inf), np.where(movable, inputs.pace, 0.0)
    usual_m = math.hypot(sites["x"].std(), sites["y"].std()) / 2
    needs["usual_s"] = np.where(movable, needs["service_s"] + needs["pace"] * usual_m, 0.0)
    made = np.flatnonzero(~stocked)
    made = made[np.argsort(inputs.producer[made], kind="stable")]
    feeds = needs[made]
    feeds["other"] = inputs.job[made]
    for kind, owner in (("need", inputs.job), ("feed", inputs.producer[made])):
        counts = np.bincount(owner, minlength=len(jobs))
        jobs[f"end_{kind}"] = np.cumsum(counts)
        jobs[f"first_{kind}"] = jobs[f"end_{kind}"] - counts
    return needs, feeds


@kernel
def _survey(model: Model) -> None:
    """Fill in what each job inherits from its producers, and then where its product is bound."""
    jobs = model.jobs
    for job in jobs:
        job.soonest_s, job.content_s = job.release_s, job.usual_s
        for need in model.needs[job.first_need : job.end_need]:
            job.soonest_s = max(job.soonest_s, need.at_s if need.other == NONE else jobs[need.other].soonest_s)
            if need.other != NONE:
                producer = jobs[need.other]
                job.content_s += producer.content_s / (producer.end_feed - producer.first_feed)
        job.soonest_s += job.least_s
    for index in range(len(jobs) - 1, -1, -1):
        job = jobs[index]
        job.aim = job.lead = NONE
        for row in range(job.first_feed, job.end_feed):
            feed = model.feeds[row]
            if jobs[feed.other].soonest_s < math.inf and (job.lead == NONE or feed.kg > model.feeds[job.lead].kg):
                job.lead = row
        if job.lead != NONE:
            feed = model.feeds[job.lead]
            consumer = jobs[feed.other]
            job.aim, job.aim_pace, job.aim_kg = model.choices[consumer.first_choice].site, feed.pace, feed.kg
            if consumer.end_choice - consumer.first_choice > 1:
                job.aim = consumer.aim
                job.aim_pace, job.aim_kg = min(feed.pace, consumer.aim_pace), min(feed.kg, consumer.aim_kg)


@kernel
def pull_back(model: Model, key: Floats, stretch: Floats) -> None:
    """Give each job the least key of those it feeds, less `stretch` times the usual time of its haul and its work.

    Sorted by key and then by number, every job stands after its producers.
    """
    for index in range(len(key) - 1, -1, -1):
        job = model.jobs[index]
        for feed in model.feeds[job.first_feed : job.end_feed]:
            key[index] = min(key[index], key[feed.other] - stretch[index] * (feed.usual_s + job.usual_s))
