"""How long each job may wait for cheap deliveries, and how early those may come."""

from dataclasses import dataclass

import numpy as np

from planning.engine.columns import Floats
from planning.engine.production.job_network import JobNetwork
from planning.engine.production.scheduling import haul_s, latest_starts
from planning.engine.production.scheduling.shop import Sequence

STRETCH = 2.0  # a haul with the drive to it, as a multiple of the haul alone


@dataclass(frozen=True)
class Pace:
    comfort_s: float = 1800.0  # a job with time to spare waits so long for its inputs, which lets loaders combine trips
    buffer_s: float = 900.0  # kept in hand for each haul, in judging what time is to spare
    just_in_time: bool = False  # a job starts as late as due times allow
    own_demands_first: bool = True  # whether loaders are booked for them before production
    pause_s: float = 0.0  # a job waits so long for its inputs even with no time to spare


@dataclass(frozen=True)
class Allowances:
    hold_s: Floats  # per job: it does not start before this
    latest_s: Floats  # per job: a start by then harms no goal
    window_s: Floats  # per job: how long before its start its inputs may come
    wait_s: Floats  # per input: from when it is ready until it is comfortably there
    pause_s: Floats  # per input: the least of that


def allowances(network: JobNetwork, sequence: Sequence, pace: Pace) -> Allowances:
    shop = network.shop
    jobs, end_s = shop.jobs, sequence.end_s
    harmless_s = jobs.due_s
    if not pace.just_in_time:
        harmless_s = np.where(jobs.is_order, np.minimum(jobs.due_s, end_s[jobs.is_order].max(initial=0)), jobs.due_s)
    latest_s = latest_starts(shop, sequence, np.maximum(harmless_s, end_s), stretch=STRETCH, buffer_s=pace.buffer_s)
    latest_s = np.where(np.isfinite(latest_s), np.maximum(latest_s, 0), 0)

    hauls_s = np.nan_to_num(haul_s(shop, sequence), posinf=0)
    places = shop.stations.location[sequence.station]
    source = np.where(shop.inputs.producer < 0, shop.inputs.location, places[shop.inputs.producer])
    moved = source != places[shop.inputs.job]
    hauling_s = np.bincount(shop.inputs.job, STRETCH * hauls_s, len(jobs))
    return Allowances(
        hold_s=np.maximum(jobs.release_s, latest_s * pace.just_in_time).clip(network.structure.at_s),
        latest_s=latest_s,
        window_s=np.maximum(hauling_s, shop.scenario.settings.lead_window_s),
        wait_s=(hauls_s + pace.comfort_s) * (moved & (pace.comfort_s > 0)),
        pause_s=(STRETCH * hauls_s + pace.pause_s) * (moved & (pace.pause_s > 0)),
    )
