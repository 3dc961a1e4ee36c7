"""Roads as a network: runs of roads without a fork become chains, and a stop is a point of a chain.

Road `r` has the ends `2r` (x1, y1) and `2r + 1` (x2, y2), so `end ^ 1` is the other end of the same road.
"""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.scenario import Roads
from planning.engine.terrain.network import Links, Network, distinct, joined, runs, z_order
from planning.engine.terrain.snap import snap
from planning.engine.terrain.ways import PLACE, STOP, TIE_M


class RoadNetwork(Network):
    def __init__(self, roads: Roads, spots: Floats) -> None:
        ends = np.column_stack([roads.x1, roads.y1, roads.x2, roads.y2]).astype(np.float64).reshape(-1, 2)
        _, meeting = distinct(*np.rint(ends * 100).T)
        entered, chain_first = _chains(meeting, roads.one_way)

        # From here on roads are pieces: they stand in the order of their chains, and point along them.
        order = np.column_stack([entered, entered ^ 1]).ravel()
        self.points = ends[order]
        piece_m = np.hypot(*(self.points[1::2] - self.points[::2]).T)
        piece_chain = np.repeat(np.arange(len(chain_first)), np.diff(chain_first, append=len(entered)))
        before_m = _sums_before(piece_m, chain_first)
        chain_last = np.append(chain_first[1:], len(entered)) - 1
        one_way = roads.one_way[entered[chain_first] // 2]

        tips = np.concatenate([2 * chain_first, 2 * chain_last + 1])
        _, sample, junction = np.unique(meeting[order[tips]], return_index=True, return_inverse=True)
        by_space = z_order(self.points[tips[sample]])
        tail, head = np.argsort(by_space)[junction].reshape(2, -1)
        chains = Links(tail, head, (before_m + piece_m)[chain_last], 2 * chain_first, 2 * chain_last + 1)
        self.junction_count = len(sample)
        self.two_way = not one_way.any()

        feet = snap(ends[::2], ends[1::2], spots)
        piece = np.argsort(entered)[feet["road"]]
        share = np.where(entered[piece] % 2, 1 - feet["share"], feet["share"])
        self._hang_places(chains, one_way, piece_chain[piece], before_m[piece] + share * piece_m[piece])
        self.places["x"], self.places["y"] = spots.T
        self.places["link_m"] = feet["link_m"]

        rows, self.places["stop"] = distinct(self.places["chain"], self.places["tail_m"])
        self.stops = np.zeros(len(rows), STOP)
        self._stop_places, self._stop_piece = self.places[rows], piece[rows]
        starts, finishes = self.points[2 * piece[rows]], self.points[2 * piece[rows] + 1]
        stop_points = starts + share[rows, None] * (finishes - starts)
        self.nodes = np.concatenate([self.points[tips[sample[by_space]]], stop_points])
        self.links = joined(chains, chains.where(~one_way).reversed(), self._stop_links(chains))

    def _hang_places(self, chains: Links, one_way: Flags, chain: Ints, tail_m: Floats) -> None:
        head_m = chains.metres[chain] - tail_m
        # A place at a junction may leave by any road, so it gets a chain of its own, without length or direction.
        at_junction = np.minimum(tail_m, head_m) < TIE_M
        junction = np.where(tail_m < TIE_M, chains.tail[chain], chains.head[chain])
        self.places = np.zeros(len(chain), PLACE)
        self.places["chain"] = np.where(at_junction, -1 - junction, chain)
        self.places["tail"] = np.where(at_junction, junction, chains.tail[chain])
        self.places["head"] = np.where(at_junction, junction, chains.head[chain])
        self.places["tail_m"] = np.where(at_junction, 0.0, tail_m)
        self.places["head_m"] = np.where(at_junction, 0.0, head_m)
        self.places["against_m"] = np.where(one_way[chain] & ~at_junction, np.inf, 0.0)

    def _stop_links(self, chains: Links) -> Links:
        stops, piece = self._stop_places, self._stop_piece
        node = self.junction_count + np.arange(len(stops))
        on_chain, chain = stops["chain"] >= 0, np.maximum(stops["chain"], 0)
        # The link of a stop at a junction is drawn as the single point where its piece touches that junction.
        offsets = self.points.reshape(-1, 2, 2)[piece] - self.nodes[node, None]
        touch = 2 * piece + np.abs(offsets).sum(axis=2).argmin(axis=1)
        behind = np.where(on_chain, [chains.first_point[chain], 2 * piece], touch)
        ahead = np.where(on_chain, [2 * piece + 1, chains.last_point[chain]], touch)
        along = joined(
            Links(stops["tail"], node, stops["tail_m"], *behind), Links(node, stops["head"], stops["head_m"], *ahead)
        )
        return joined(along, along.where(np.tile(on_chain & (stops["against_m"] == 0), 2)).reversed())

    def direct(self, a: Ints, b: Ints) -> tuple[Floats, Ints, Floats]:
        start, goal = self._stop_places[a], self._stop_places[b]
        ahead_m = goal["tail_m"] - start["tail_m"]
        metres = np.abs(ahead_m) + np.where(ahead_m >= -TIE_M, 0.0, start["against_m"])
        metres[start["chain"] != goal["chain"]] = np.inf
        pieces = np.where(np.isfinite(metres), self._stop_piece[b] - self._stop_piece[a], 0)
        count = 2 * np.abs(pieces)
        return metres, count, self.points[runs(2 * self._stop_piece[a] + (pieces > 0), count, np.sign(pieces))]


def _chains(meeting: Ints, one_way: Flags) -> tuple[Ints, Ints]:
    """The end by which each road is entered, chain after chain, and where each chain begins in that list."""
    by_meeting = np.argsort(meeting, kind="stable")
    left, right = by_meeting[np.bincount(meeting)[meeting[by_meeting]] == 2].reshape(-1, 2).T
    alike = (one_way[left // 2] == one_way[right // 2]) & (~one_way[left // 2] | (left % 2 != right % 2))
    partner = np.full(len(meeting), -1)
    partner[left[alike]], partner[right[alike]] = right[alike], left[alike]

    ends = np.arange(len(meeting))
    enterable = (ends % 2 == 0) | ~one_way[ends // 2]
    onward, seen = partner.tolist(), [False] * len(one_way)
    entered: list[int] = []
    chain_first = []
    # Whatever the open chains leave over is a ring, which may begin anywhere.
    for end in ends[enterable & (partner < 0)].tolist() + ends[::2].tolist():
        if not seen[end // 2]:
            chain_first.append(len(entered))
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            entered.append(end)
            end = onward[end ^ 1]
    return np.array(entered), np.array(chain_first)


def _sums_before(piece_m: Floats, chain_first: Ints) -> Floats:
    """Metres from its chain's tail to each piece. One running sum over all chains would lose digits."""
    sums, firsts, total = [], set(chain_first.tolist()), 0.0
    for piece, metres in enumerate(piece_m.tolist()):
        if piece in firsts:
            total = 0.0
        sums.append(total)
        total += metres
    return np.array(sums)
