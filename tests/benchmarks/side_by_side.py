"""The default method beside the peers, with the same time and cores, on plants without queues."""

from dataclasses import replace

import numpy as np

from tests.benchmarks.peers.running import PEERS, Contest, PeerFailed
from tests.benchmarks.session import Generated, gap, met, percent, rank

MOST_DEMANDS = 4000  # the peers need a matrix over all stops for each kind of loader
SAME = 1e-6


def without_queues(scenario):
    docks = np.maximum(scenario.locations.docks, len(scenario.loaders))
    return replace(scenario, locations=replace(scenario.locations, docks=docks))


def verdict(theirs, ours):
    (their_shortfall, their_work), (our_shortfall, our_work) = rank(theirs), rank(ours)
    if their_shortfall == our_shortfall and abs(their_work - our_work) <= SAME * our_work:
        return "tie"
    return "**peer wins**" if rank(theirs) < rank(ours) else None


def peers(session):
    columns = "plant", "search s", "planner", "set-up", "real s", "met", "tonne-km", "gap", "ours / theirs", "result"
    session.table("Beside the peers, without queues", *columns)
    present = [peer for peer in PEERS if peer.installed]
    notes = [
        f"{peer.name} is skipped: it is not installed. `pip install '.[bench]'` adds it."
        for peer in PEERS
        if peer not in present
    ]
    for plant in session.plants([Generated("small"), Generated("medium")], [Generated("small")]):
        scenario = without_queues(plant.scenario())
        if not (0 < len(scenario.demands) <= MOST_DEMANDS and len(scenario.loaders)):
            notes.append(f"{plant.name} is skipped: the peers need loaders, and 1 to {MOST_DEMANDS:,} demands.")
            continue
        contest = Contest(scenario)
        for seconds in session.seconds(20):
            notes += _compare(session, plant, contest, present, seconds)
    session.notes(*notes)


def _compare(session, plant, contest, present, seconds):
    """A row for each planner. Returns notes on the set-ups that are not in the table."""

    def row(planner, set_up, result, *comparison):
        figures = met(result.summary), result.summary.tonne_km, percent(gap(result.summary, plant.best_known))
        session.row(plant.name, f"{seconds:g}", planner, set_up, f"{result.seconds:.1f}", *figures, *comparison)

    ours, others = session.solve(contest.scenario, seconds=seconds), []
    row("Haulplan", None, ours, None, None)
    for peer in present:
        results = []
        for set_up in peer.set_ups:
            try:
                results.append(contest.run(peer, set_up, seconds, session.seed, session.threads))
            except PeerFailed as failure:
                others.append(f"{peer.name} ({set_up}) {failure}")
        for place, result in enumerate(sorted(results, key=lambda result: rank(result.summary))):
            theirs = result.summary
            if place:
                figures = f"met {theirs.met:,} for {theirs.tonne_km:,.3f} tonne-km in {result.seconds:.1f} s"
                others.append(f"{peer.name} ({result.set_up}) {figures}")
            else:
                alike = theirs.met == ours.summary.met and theirs.tonne_km
                ratio = f"{ours.summary.tonne_km / theirs.tonne_km:.3f}" if alike else None
                row(peer.name, result.set_up, result, ratio, verdict(theirs, ours.summary))
    return [f"Other set-ups on {plant.name}, {seconds:g} s: {'; '.join(others)}."] if others else []
