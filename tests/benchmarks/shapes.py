"""The generator's hard shapes: the first plan, ten times the work, how well `--seconds` is kept, and the peers."""

from plant.sample import SHAPES, generate_shape
from tests.benchmarks.first_plan import TimedOut, whole_process
from tests.benchmarks.peers.running import PEERS, Contest, PeerFailed
from tests.benchmarks.session import Generated, Plant, met, percent
from tests.benchmarks.side_by_side import without_queues

QUICK_SCALE = 0.02
# Each with the share of the time-out that it may search for. VROOM builds a plan without any.
FIRST_SET_UPS = {"PyVRP": ("first feasible", 0.5), "VROOM": ("exploration 0", 0)}
BEYOND_PEERS = {
    "wide-bill": "it has an order",
    "million-pieces": "it has an order",
    "overloaded-docks": "its docks are the whole problem",
}


class Shape(Plant):
    def __init__(self, name, scale):
        self.name, self.size, self.scale = name, name, scale

    def dataset(self):
        return generate_shape(self.name, self.scale)


class _Shapes:
    """Measures each first plan once, whichever parts need it."""

    def __init__(self, session):
        self.session, self._first = session, {}
        self.plants = session.generated(*([Shape(name, scale) for name in SHAPES] for scale in (1, QUICK_SCALE)))
        self.too_slow = f"over {session.timeout_s:g}"

    def _process(self, plant, seconds=0):
        try:
            return whole_process(plant, seconds, self.session.timeout_s)
        except TimedOut:
            return None

    def _first_plan(self, plant):
        if plant not in self._first:
            self._first[plant] = self._process(plant)
        return self._first[plant]

    def _row(self, *cells, columns):
        self.session.row(*cells, *[None] * (len(columns) - len(cells)))

    def first(self):
        columns = "plant", "wall s", "CPU s", "peak MB", "in P", "met", "tonne-km"
        self.session.table("Shapes: first plan, whole warm process", *columns)
        reference = Generated("small" if self.session.quick else "paper")
        self._first[reference] = p = whole_process(reference)
        for plant in (reference, *self.plants):
            if run := self._first_plan(plant):
                self.session.row(plant.name, *run.cells, f"{run.wall_s / p.wall_s:.1f}", run.met, run.tonne_km)
            else:
                self._row(plant.name, self.too_slow, columns=columns)
        self.session.notes(f"P is the wall time of {reference.name}.")

    def tenfold(self):
        columns = "plant", "wall s", "CPU s", "peak MB", "times the time", "times the memory", "met"
        self.session.table("Shapes: first plan of ten times the work", *columns)
        for plant in self.plants:
            if (one := self._first_plan(plant)) and (ten := self._process(Shape(plant.name, 10 * plant.scale))):
                growth = f"{ten.wall_s / one.wall_s:.1f}", f"{ten.peak_bytes / one.peak_bytes:.1f}"
                self.session.row(plant.name, *ten.cells, *growth, ten.met)
            else:
                self._row(plant.name, self.too_slow, columns=columns)

    def seconds(self):
        columns = "plant", "search s", "wall s", "beyond the first plan s", "kept", "met", "tonne-km", "change"
        self.session.table("Shapes: the search's time, whole warm process", *columns)
        for plant in self.plants:
            for seconds in self.session.seconds(10):
                if (first := self._first_plan(plant)) and (run := self._process(plant, seconds)):
                    beyond_s = run.wall_s - first.wall_s
                    kept = "yes" if beyond_s <= seconds + max(1, seconds / 10) else "**no**"
                    figures = run.met, run.tonne_km, percent(run.tonne_km / first.tonne_km - 1)
                    self.session.row(plant.name, f"{seconds:g}", f"{run.wall_s:.1f}", f"{beyond_s:.1f}", kept, *figures)
                else:
                    self._row(plant.name, f"{seconds:g}", self.too_slow, columns=columns)

    def peers(self):
        columns = "plant", "planner", "real s", "met", "tonne-km", "time, ours / theirs", "tonne-km, ours / theirs"
        self.session.table("Shapes: first plans beside the fastest peer, without queues", *columns)
        wanted = [peer for peer in PEERS if peer.name in FIRST_SET_UPS]
        notes = [f"{peer.name} is skipped: it is not installed." for peer in wanted if not peer.installed]
        for plant in self.plants:
            if plant.name in BEYOND_PEERS:
                notes.append(f"No peer can take {plant.name}: {BEYOND_PEERS[plant.name]}.")
            elif present := [peer for peer in wanted if peer.installed]:
                notes += self._compare(plant, present)
        self.session.notes(*notes)

    def _compare(self, plant, peers):
        """Ours, and the fastest of the peers that meet the most demands. Returns notes on the others."""
        session, contest = self.session, Contest(without_queues(plant.scenario()))
        ours, results, notes = session.solve(contest.scenario, seconds=0), [], []
        session.row(plant.name, "Haulplan", f"{ours.seconds:.2f}", met(ours.summary), ours.summary.tonne_km, None, None)
        for peer in peers:
            try:
                (set_up, share), cores = FIRST_SET_UPS[peer.name], session.threads if peer.threaded else 1
                result = contest.run(peer, set_up, share * session.timeout_s, session.seed, cores, session.timeout_s)
                results.append((peer.name, result))
            except PeerFailed as failure:
                notes.append(f"On {plant.name}, {peer.name} {failure}.")
        results.sort(key=lambda named: (-named[1].summary.met, named[1].seconds))
        for name, (_, theirs, seconds) in results[:1]:
            work = f"{ours.summary.tonne_km / theirs.tonne_km:.3f}" if theirs.met == ours.summary.met else None
            figures = f"{seconds:.2f}", met(theirs), theirs.tonne_km, f"{ours.seconds / seconds:.3f}", work
            session.row(plant.name, name, *figures)
        for name, (_, theirs, seconds) in results[1:]:
            notes.append(
                f"On {plant.name}, {name} met {met(theirs)} for {theirs.tonne_km:,.0f} tonne-km in {seconds:.2f} s."
            )
        return notes


PARTS = {part.__name__: part for part in (_Shapes.first, _Shapes.tenfold, _Shapes.seconds, _Shapes.peers)}


def shapes(session):
    suite = _Shapes(session)
    if suite.plants:
        for name in session.parts or PARTS:
            PARTS[name](suite)
