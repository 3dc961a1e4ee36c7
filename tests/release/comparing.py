"""What has changed or vanished between a release's answer and today's. What is new does not count."""

import math
import re

# Places where the release was wrong, as regular expressions for the start of a line of `changes`. Say why for each.
CORRECTED = (
    r"admin en plants/boxes/(live|next-tasks)/\S+ body (loaders 0|status) lines_done$",  # a short pick counted as done
    r"admin en plants/gears/live/\S+ body operations$",  # a replan that moved a started operation lost its report
    r"admin en plants/ring/next-tasks/\S+ body undo 0$",  # after "Back in service" it named the delivery before
)
# The release lists a proposal's events in the order of a JSON object's keys, which PostgreSQL does not keep.
UNORDERED = re.compile(r".*proposals/.* events")


def changes(old, new, place=""):
    if any(re.match(pattern, place) for pattern in CORRECTED):
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            below = f"{place} {key}".lstrip()
            yield from changes(value, new[key], below) if key in new else [f"{below}: is gone"]
    elif isinstance(old, list) and isinstance(new, list):
        if UNORDERED.fullmatch(place):
            old, new = sorted(old), sorted(new)
        if len(old) == len(new):
            for at, pair in enumerate(zip(old, new, strict=True)):
                yield from changes(*pair, f"{place} {at}")
        else:
            yield f"{place}: had {len(old)} items, has {len(new)}"
    elif not _same(old, new):
        yield f"{place}: was {old!r}, is {new!r}"


def _same(old, new):
    if {type(old), type(new)} <= {int, float}:
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)  # sums may be taken in another order
    return type(old) is type(new) and old == new


def assert_unchanged(old, new):
    found = list(changes(old, new))
    assert not found, "\n".join([f"{len(found)} differences from the release:", *found[:60]])
