"""Haulplan's benchmarks, as Markdown tables. docs/developing/benchmarks.md has the method of each suite."""

import argparse
import sys
from pathlib import Path

from planning.engine.options import Options
from planning.engine.rehearsal import warm_up
from plant.sample import SHAPES, SIZES, WORKLOADS
from plant.tables import Refused
from tests.benchmarks import machine
from tests.benchmarks.cancelling import cancelling
from tests.benchmarks.days import days
from tests.benchmarks.dispatch import dispatch
from tests.benchmarks.exact import exact
from tests.benchmarks.first_plan import first_plan
from tests.benchmarks.history import history
from tests.benchmarks.importing import importing
from tests.benchmarks.production import production
from tests.benchmarks.published import Published
from tests.benchmarks.replans import replans
from tests.benchmarks.search import paper, search, threads
from tests.benchmarks.server import server
from tests.benchmarks.session import ROOT, TIMEOUT_S, Given, Session
from tests.benchmarks.shapes import PARTS, shapes
from tests.benchmarks.side_by_side import peers
from tests.benchmarks.terrain import terrain
from tests.benchmarks.workers import workers

SUITES = {
    "search": search,
    "first": first_plan,
    "shapes": shapes,
    "threads": threads,
    "exact": exact,
    "paper": paper,
    "terrain": terrain,
    "peers": peers,
    "production": production,
    "replans": replans,
    "workers": workers,
    "import": importing,
    "server": server,
    "dispatch": dispatch,
    "cancel": cancelling,
    "history": history,
    "days": days,
}


def _some_of(kind, known):
    def chosen(text):
        if unknown := [name for name in text.split(",") if name not in known]:
            raise argparse.ArgumentTypeError(f"there is no {kind} {unknown[0]!r}; choose from {', '.join(known)}")
        return text.split(",")

    return chosen


def _plant(path):
    try:
        return Published(path) if path.endswith(".txt") else Given(path)
    except (OSError, ValueError, LookupError) as error:
        raise argparse.ArgumentTypeError(f"{path} cannot be read as a published instance: {error}") from None


def _seconds(text):
    try:
        return [Options(seconds=float(word)).seconds for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of seconds such as 10,60") from None


def _parser():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    add = parser.add_argument
    suites, parts = _some_of("suite", SUITES), _some_of("part", PARTS)
    sizes = _some_of("size", dict.fromkeys([*SIZES, *WORKLOADS, *SHAPES]))
    add("scenarios", nargs="*", type=_plant, metavar="SCENARIO", help="plants to use in place of the generated ones")
    add("--suites", type=suites, metavar="A,B", help=f"of {', '.join(SUITES)} (default: all; with scenarios, search)")
    add("--sizes", type=sizes, metavar="A,B", help="of a suite's generated plants, only these (default: all)")
    add("--seconds", type=_seconds, metavar="N,N", help="search times (default: each suite's own)")
    add("--parts", type=parts, metavar="A,B", help=f"of the suite shapes: {', '.join(PARTS)} (default: all)")
    add(
        "--timeout",
        type=float,
        default=TIMEOUT_S,
        metavar="N",
        help="seconds for a shape's first plan (default: %(default)s)",
    )
    add("--quick", action="store_true", help="small plants, and searches of a second")
    add("--seed", type=int, default=0, metavar="N", help="of the searches (default: 0)")
    add("--threads", type=int, metavar="N", help="cores for every planner (default: all, up to eight)")
    add("--out", type=Path, default=ROOT / "build" / "bench", metavar="FOLDER", help="(default: build/bench)")
    return parser


def main(arguments=None):
    parser = _parser()
    given = parser.parse_intermixed_args(arguments)
    try:
        cores = Options(seed=given.seed, threads=given.threads).thread_count
    except ValueError as error:
        parser.error(f"--{error}")
    for plant in given.scenarios:  # now, and not a quarter of an hour in
        try:
            plant.scenario()
        except Refused as refusal:
            parser.error(f"{plant.path}: {refusal}")

    session = Session(
        given.scenarios,
        given.quick,
        given.seconds,
        given.seed,
        cores,
        given.out,
        given.sizes,
        given.parts,
        given.timeout,
    )
    session.say("# Benchmarks")
    session.notes(f"{machine.hardware()}.", f"{machine.versions()}. Threads: {cores}. Seed: {given.seed}.")
    warm_up()
    for name in given.suites or (["search"] if given.scenarios else SUITES):
        SUITES[name](session)
    print(f"\nThe report is in {session.report}.", file=sys.stderr)


if __name__ == "__main__":
    main()
