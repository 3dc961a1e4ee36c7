"""The requests that the map page makes, for the benchmark of the server and for counting queries."""

from typing import NamedTuple
from urllib.parse import urlencode


class Sights(NamedTuple):
    """The codes that a user can click on."""

    loaders: list[str]
    locations: list[str]
    demands: list[str]
    resources: list[str]

    @classmethod
    def of(cls, plan, read):
        """From visits spread over the whole plan. `read` gives the JSON at a path."""
        address = f"/api/v1/plans/{plan}/visits/?page_size=50"
        pages = range(1, (read(address)["count"] - 1) // 50 + 2)
        visits = [row for page in pages[:: len(pages) // 10 + 1] for row in read(f"{address}&page={page}")["results"]]
        lines = [line for visit in visits for line in visit["lines"]]
        columns = (visits, "loader"), (visits, "location"), (lines, "demand"), (lines, "resource")
        return cls(*([row[name] for row in rows] for rows, name in columns))


def opening(plan):
    """The page, then what it draws, then its first list."""
    api = f"/api/v1/plans/{plan}"
    return [[f"/plans/{plan}/"], [f"{api}/site/", f"{api}/playback/"], [f"{api}/reasons/"]]


def clicks(plan, sights, random):
    """What each kind of click asks for: rounds, one after another, of requests that are sent together."""
    loader, location, demand, resource = map(random.choice, sights)

    def get(name, **filters):
        return f"/api/v1/plans/{plan}/{name}/?{urlencode(filters)}"

    def page(name, size=50, **filters):
        return get(name, **filters, page=1, page_size=size)

    return {
        "loader": [
            [get("loaders", code=loader), page("visits", 1000, loader=loader)],
            [page("tasks", loader=loader)],
        ],
        "location": [
            [
                get("locations", code=location),
                page("visits", 1, location=location),
                page("visits", 1, location=location, from_s=600),
            ],
            [
                page("visits", location=location),
                page("unmet", 10, location=location),
                page("demands", 10, location=location, ordering="due_s"),
                page("lots", 10, location=location),
            ],
        ],
        "demand": [
            [get("demands", code=demand), page("tasks", 1000, demand=demand), page("unmet", 1000, demand=demand)]
        ],
        "resource": [
            [get("resources", code=resource), page("lots", 200, resource=resource)],
            [page("lots", 10, resource=resource), page("demands", 10, resource=resource, ordering="due_s")],
        ],
        "search": [[get("search", q=resource[:3])], [get("search", q=resource)]],
        "error log": [[page("unmet")]],
        "loaders": [[page("loaders", ordering="-visits")]],
        "demands": [[page("demands", ordering="due_s")]],
        "locations": [[page("locations", ordering="-queue_s")]],
    }
