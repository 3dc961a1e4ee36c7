"""Where every piece really is, and what is really still wanted. It knows nothing of the ledger."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime


class Fault(AssertionError):
    """Haulplan and the floor disagree."""


@dataclass
class Need:
    kind: str  # demand or order
    code: str
    location: str
    resource: str
    quantity: int
    due: datetime
    delivered: float = 0
    is_cancelled: bool = False
    loaded_blind: float = 0  # pieces that were fetched when Haulplan could not have known better

    @property
    def open(self):
        return max(self.quantity - self.delivered, 0)


@dataclass(eq=False)
class Move:
    """Pieces have changed places, or a false report says so. Haulplan may be wrong about them until it is told."""

    changes: dict  # by place and resource. A place is a location or a loader
    need: Need | None = None
    is_as_planned: bool = False  # by somebody who is not expected to report


class Floor:
    def __init__(self, stock):
        self.pieces = Counter(stock)
        self.needs = {}
        self.untold = []
        self.halted = set()  # loaders that cannot drive

    def move(self, changes, need=None, *, is_as_planned=False):
        for (place, resource), change in changes.items():
            assert self.pieces[place, resource] + change >= 0, f"the model took {resource} that {place} does not have"
            self.pieces[place, resource] += change
        self.untold.append(move := Move(changes, need, is_as_planned))
        return move

    def load(self, loader, resource, sources, need, **how):
        """`sources` says how many pieces come from each place."""
        changes = Counter({(loader, resource): sum(sources.values())})
        changes.subtract({(place, resource): share for place, share in sources.items()})
        return self.move(changes, need, **how)

    def unload(self, loader, location, resource, quantity, needs, **how):
        """What these needs take leaves the books. A demand takes all that is brought for it."""
        left = quantity
        for need in needs:
            share = left if need.kind == "demand" else min(left, need.open)
            need.delivered, left = need.delivered + share, left - share
        changes = {(loader, resource): -quantity, (location, resource): left}
        return self.move(changes, needs[0] if needs else None, **how)

    def tell(self, *moves):
        self.untold = [move for move in self.untold if move not in moves]

    def doubtful_places(self):
        return {key for move in self.untold for key in move.changes}

    def doubtful_resources(self, *, but_as_planned=False):
        moves = (move for move in self.untold if not (but_as_planned and move.is_as_planned))
        return {resource for move in moves for _place, resource in move.changes}
