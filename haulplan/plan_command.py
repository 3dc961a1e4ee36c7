"""`haulplan plan`: from a scenario's files to a plan's files."""

import argparse
import signal
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from haulplan import plan_exports
from planning.engine.options import Method, Options, ShouldStop, Unsupported
from planning.engine.plan import Plan, Production
from planning.engine.scenario import Settings
from planning.engine.wording import reworded
from planning.files import build_scenario, read_plan, write_plan
from planning.files.plan_folder import PLAN_FILES, FolderTaken, check_folder
from plant.tables import Mistake, Refused
from plant.tables.arguments import add_read_options, read_options
from plant.tables.limits import MAX_HORIZON_DAYS
from plant.tables.mistakes import BadValue, Report, abridge
from plant.tables.options import ReadOptions
from plant.tables.reading import read_reporting
from plant.tables.size_checks import beyond_horizon
from plant.tables.times import parse_time
from plant.tables.words import LANGUAGES, fill, gettext, ngettext, phrase, speaking


class Status(IntEnum):
    WRITTEN = 0
    FAILED = 1
    REFUSED = 2  # as argparse exits
    INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="haulplan plan",
        description="Plan supply, operations and deliveries from files. Ctrl-C ends the search with its best plan.",
        epilog="Exit status: 0 if a plan was written, even with unmet demands; 2 if the input was refused.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("scenario", type=Path, metavar="SCENARIO", help="a folder of CSV files, a zip of them, or a workbook")
    add("--out", type=Path, required=True, metavar="FOLDER", help="where the plan goes; other files there are kept")
    add(
        "--seconds",
        type=float,
        default=Options.seconds,
        metavar="N",
        help="how long to search; 0 gives the first valid plan (default: %(default)g)",
    )
    add(
        "--method",
        choices=[method.value for method in Method],
        default=Options.method.value,
        help="the search, the paper's rule, or that rule over every source and loader (default: %(default)s)",
    )
    add("--seed", type=int, default=Options.seed, metavar="N", help="of the random choices (default: %(default)s)")
    add("--threads", type=int, metavar="N", help="for the search (default: one per core, up to eight)")
    add("--iterations", type=int, metavar="N", help="search for N steps in place of --seconds, to repeat a plan")
    add("--debug", action="store_true", help="recount every move of the search from scratch; slow")
    add("--from", dest="earlier", type=Path, metavar="PLAN", help="replan: the folder or zip of the plan under way")
    add("--at", metavar="TIME", help="until when that plan was carried out, like 2027-03-01T08:30")
    add("--language", choices=list(LANGUAGES), default="en", help="of messages and the error log (default: en)")
    add_read_options(parser)
    plan_exports.add_options(parser)
    return parser


def run(arguments: Sequence[str]) -> int:
    parser = _parser()
    given = parser.parse_args(arguments)
    if (given.earlier is None) != (given.at is None):
        parser.error("a replan needs both --from PLAN and --at TIME.")
    try:
        steering = {name: getattr(given, name) for name in ("seconds", "seed", "threads", "iterations", "debug")}
        options = Options(method=Method(given.method), **steering)
    except ValueError as error:
        parser.error(f"--{error}")
    try:
        _check_writable(given.out)
    except OSError as error:
        parser.error(f"--out: a plan cannot be written to '{given.out}': {error.strerror}. Name another folder.")
    given.exports = plan_exports.Exports(given.workbook, given.geojson)
    try:
        given.exports.check(given.scenario)
    except ValueError as error:
        parser.error(str(error))
    with speaking(given.language):
        return _attempt(given, options)


def _attempt(given: argparse.Namespace, options: Options) -> Status:
    try:
        return _plan(
            given.scenario, read_options(vars(given)), given.out, options, given.exports, given.earlier, given.at
        )
    except Refused as refusal:
        _warn(refusal.warnings)
        print(refusal, phrase("Nothing was written."), sep="\n", file=sys.stderr)
        return Status.REFUSED
    except (Unsupported, FolderTaken) as refusal:
        print(reworded(refusal.args[0], gettext), phrase("Nothing was written."), sep="\n", file=sys.stderr)
        return Status.REFUSED
    except KeyboardInterrupt:
        print(phrase("Interrupted. Nothing was written."), file=sys.stderr)
        return Status.INTERRUPTED


def _plan(
    source: Path,
    reading: ReadOptions,
    folder: Path,
    options: Options,
    exports: plan_exports.Exports,
    earlier: Path | None,
    at: str,
) -> Status:
    dataset = read_reporting(source, report := Report(options=reading))
    _warn(dataset.warnings)
    skipped = report.skipped if reading.skip_bad_rows else None
    for line in abridge(report.skipped):
        print(phrase("skipped: {text}", text=line), file=sys.stderr)
    scenario, settings = build_scenario(dataset), dataset.settings
    del dataset  # its millions of cells would be walked by every full garbage collection from here on
    if len(scenario.orders):
        check_folder(folder, source)
    if earlier:
        at_s = _seconds(at, scenario.settings)
        planned_for, under_way = read_plan(scenario, earlier)

    # Loading Numba takes a while, which `--help` and a refusal need not wait for.
    from haulplan.progress import show_progress
    from planning.engine.solver import replan, solve
    from planning.engine.validation import InvalidPlan

    try:
        with _stop_on_interrupt() as should_stop:
            with show_progress(None if len(scenario.orders) else len(scenario.demands)) as on_progress:
                make = partial(replan, scenario, under_way, planned_for, at_s) if earlier else partial(solve, scenario)
                plan = make(options, on_progress=on_progress, should_stop=should_stop)
            write_plan(scenario, plan, folder, skipped)
    except InvalidPlan as error:
        print(
            error,
            phrase("This is a fault in Haulplan, not in your files. Nothing was written."),
            sep="\n",
            file=sys.stderr,
        )
        return Status.FAILED
    except OSError as error:
        print(
            phrase("The plan could not be written to '{folder}': {cause}", folder=folder, cause=error), file=sys.stderr
        )
        return Status.FAILED
    for note in plan.notes:
        print(phrase("note: {text}", text=reworded(note, gettext)), file=sys.stderr)
    if skipped:
        print(phrase("Rows skipped: {count:,} (see skipped.csv).", count=len(skipped)), end=" ")
    print(describe(plan, folder))
    return Status.WRITTEN if exports.write(scenario, plan, settings) else Status.FAILED


def _seconds(text: str, settings: Settings) -> float:
    try:
        seconds = (parse_time(text.strip(), ZoneInfo(settings.time_zone)) - settings.start).total_seconds()
        if seconds > MAX_HORIZON_DAYS * 86_400:
            raise BadValue(beyond_horizon())
    except BadValue as problem:
        raise Refused([Mistake("--at", None, "", text, str(problem))]) from None
    return seconds


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(phrase("warning: {text}", text=warning), file=sys.stderr)


def _check_writable(folder: Path) -> None:
    """Raise OSError now, and not after the search. Nothing is left behind."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink())
    tempfile.TemporaryDirectory(dir=nearest).cleanup()
    for name in PLAN_FILES:
        if (folder / name).is_dir():
            raise IsADirectoryError(21, f"{name} is a folder")


@contextmanager
def _stop_on_interrupt() -> Iterator[ShouldStop]:
    """The first Ctrl-C asks the search to stop. The second one interrupts as usual."""
    stopping = threading.Event()

    def stop(*_: object) -> None:
        stopping.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        print("\n" + phrase("Stopping with the best plan so far. Press Ctrl-C again to give it up."), file=sys.stderr)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield stopping.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def describe(plan: Plan, folder: Path) -> str:
    """The result in one paragraph."""
    summary = plan.summary
    sentences = _describe_orders(plan.production) if plan.production else []
    if plan.past and (frozen := int(plan.past.tasks.sum())):
        sentences.append(
            phrase("Tasks kept as done or begun: {kept:,} of {total:,}.", kept=frozen, total=len(plan.tasks))
        )
    sentences.append(phrase("Demands on time: {met:,} of {total:,}.", met=summary.met, total=summary.demands))
    if plan.unmet:
        sentences.append(
            phrase("Not on time: {reasons} (see unmet.csv).", reasons=_tally(row.reason for row in plan.unmet))
        )
    if summary.loaders_used:
        text = ngettext(
            "{count:,} loader drives {km:,.2f} km, {empty_km:,.2f} km of it empty, for {work:,.2f} tonne-km.",
            "{count:,} loaders drive {km:,.2f} km, {empty_km:,.2f} km of it empty, for {work:,.2f} tonne-km.",
            count := summary.loaders_used,
        )
        sentences.append(fill(text, count=count, km=summary.km, empty_km=summary.empty_km, work=summary.tonne_km))
    return " ".join([*sentences, phrase("The plan is in {folder}.", folder=folder)])


def _describe_orders(production: Production) -> list[str]:
    summary = production.summary
    sentences = [phrase("Orders on time: {met:,} of {total:,}.", met=summary.orders_on_time, total=summary.orders)]
    late = _tally(one.reason for one in production.outcomes if one.reason and one.done_s is not None)
    never = _tally(one.reason for one in production.outcomes if one.reason and one.done_s is None)
    if late:
        sentences.append(phrase("Late: {reasons} (see orders.csv).", reasons=late))
    if never:
        sentences.append(phrase("Never done: {reasons} (see orders.csv).", reasons=never))
    if summary.orders_done:
        count = len(production.operations)
        text = ngettext(
            "{count:,} operation and the purchases cost {cost:,.2f}, and the last order is done after {hours:,.2f} h.",
            "{count:,} operations and the purchases cost {cost:,.2f}, and the last order is done after {hours:,.2f} h.",
            count,
        )
        sentences.append(fill(text, count=count, cost=summary.cost, hours=summary.makespan_s / 3600))
    return sentences


def _tally(reasons: Iterable[str]) -> str:
    return ", ".join(
        fill("{count:,} {reason}", count=count, reason=reason) for reason, count in Counter(reasons).most_common()
    )
