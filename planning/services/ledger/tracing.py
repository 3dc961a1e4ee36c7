"""Linking each operation and each load to what it takes: an operation's output, a purchase, or a delivery."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.models import Operation, Supply
from planning.services.ledger.work import LOAD, MAKE, UNLOAD, Work


class Flow(NamedTuple):
    source: Work | None  # None for a purchase
    consumer: Work | None  # None if it goes to an order or an own demand
    demand: str
    resource: str
    quantity: float


class SupplyTrace:
    """Fills in the links `made` and `bought` of the work that it is given. `added` are the demands that orders add."""

    def __init__(
        self,
        scenario: Scenario,
        supply: Sequence[Supply],
        stored: Sequence[Operation],
        work: Sequence[Work],
        added: Set[str],
    ) -> None:
        self.rests_on = defaultdict[str, list[Work]](list)  # by subject: what must be done first, besides its own list
        self.orders = defaultdict[int, set[str]](set)  # by the number of an operation: those that its batch serves
        if not supply:
            return
        self._supply = supply
        self._operations = list(zip(stored, (one for one in work if one.action == MAKE), strict=True))
        self._lines = defaultdict[tuple[str, str], list[Work]](list)  # by action and demand
        for line in sorted((one for one in work if one.loader), key=lambda line: line.end_s):
            self._lines[line.action, line.demand].append(line)
        self._traced = defaultdict[str, float](float)  # of each load
        self._find_orders()
        buying, codes, places = scenario.purchasing, scenario.resources.code, scenario.locations.code
        receiving = {codes[kind]: places[at] for kind, at in zip(buying.resource, buying.receiving, strict=True)}
        flows = [*self._follow_supply(), *self._follow_batches()]
        flows += list(self._follow_leftovers(flows, added))
        for flow in sorted(flows, key=lambda flow: -flow.source.end_s if flow.source else 0):
            self._link(flow, flow.source.location if flow.source else receiving.get(flow.resource))

    def _find_orders(self) -> None:
        served = defaultdict(set)
        for share in self._supply:
            served[share.batch].add(share.order)
        for row, work in self._operations:
            self.orders[work.number] = served[row.batch] | {row.order}

    def _follow_supply(self) -> Iterator[Flow]:
        maker = {row.lot: work for row, work in self._operations if row.lot}
        for share in self._supply:
            consumer = self._operations[share.feeds - 1][1] if share.feeds else None
            if consumer:
                self.rests_on[consumer.subject] += self._lines[UNLOAD, share.demand]
            if share.method == "buy" or share.lot in maker:
                yield Flow(maker.get(share.lot or 0), consumer, share.demand, share.resource, share.quantity)

    def _follow_batches(self) -> Iterator[Flow]:
        before: dict[int, Work] = {}
        for row, work in sorted(self._operations, key=lambda pair: pair[0].step):
            if earlier := before.get(row.batch):
                self.rests_on[work.subject] += self._lines[UNLOAD, row.demand]
                yield Flow(earlier, work, row.demand, earlier.resource, row.quantity)
            before[row.batch] = work

    def _follow_leftovers(self, flows: Sequence[Flow], added: Set[str]) -> Iterator[Flow]:
        """A replan keeps a haul whose batch it has dropped. No supply row says that it takes what is made or bought."""
        carried = {share.demand for share in self._supply} | {flow.demand for flow in flows}
        operations = [work for _row, work in self._operations]
        unclaimed, unused = {work.subject: work.quantity for work in operations}, defaultdict[str, float](float)
        for source, _consumer, demand, resource, quantity in flows:
            if demand and source:
                unclaimed[source.subject] -= quantity
            elif not (demand or source):
                unused[resource] += quantity
        for demand in sorted(added - carried):
            for load in self._lines.get((LOAD, demand), ()):
                left = load.quantity
                for made in (one for one in operations if one.resource == load.resource):
                    if made.location == load.location and (share := min(left, unclaimed[made.subject])) > 0:
                        unclaimed[made.subject], left = unclaimed[made.subject] - share, left - share
                        yield Flow(made, None, demand, load.resource, share)
                if (share := min(left, unused[load.resource])) > 0:
                    unused[load.resource] -= share
                    yield Flow(None, None, demand, load.resource, share)

    def _link(self, flow: Flow, place: str | None) -> None:
        source, consumer, demand, resource, left = flow
        if source and consumer:
            self.rests_on[consumer.subject].append(source)
        elif consumer and consumer.location == place:
            consumer.links.setdefault("bought", []).append((resource, left))
        for load in reversed(self._lines[LOAD, demand]):  # stock that lies at the same place goes first
            part = min(left, load.quantity - self._traced[load.subject])
            is_ready = source is None or source.end_s <= load.end_s + TOLERANCE_S
            if load.location != place or part <= TOLERANCE_QTY or not is_ready:
                continue
            self._traced[load.subject] += part
            left -= part
            if source:
                load.links.setdefault("made", []).append((source.subject, part))
                self.rests_on[load.subject].append(source)
            else:
                load.links.setdefault("bought", []).append((resource, part))
