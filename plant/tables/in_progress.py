"""Work in progress. Between two steps of its routing, a product has the code PRODUCT#STEP, by the step that is done."""

import re
from collections.abc import Mapping, Sequence
from itertools import compress, pairwise
from typing import Any

Columns = Mapping[str, Sequence[Any]]

SIGN = "#"
STEP_DIGITS = 10
HOLDING_TABLES = ("stock", "corrections")  # whose `resource` may be such a code
_CODE = re.compile(rf"([^{SIGN}]+){SIGN}0*([0-9]{{1,{STEP_DIGITS}}})")


def split_code(code: Any) -> tuple[Any, int | None]:
    """The product and the step. Any other code, or an empty cell, is given back with no step."""
    match = _CODE.fullmatch(code) if code and SIGN in code else None
    return (match[1], int(match[2])) if match else (code, None)


def join_code(product: Any, step: int | None) -> Any:
    return product if step is None or not product else f"{product}{SIGN}{step}"


def holdable_codes(tables: Mapping[str, Columns]) -> set[str]:
    """All that can be in stock: the resources, and each product after any of its steps but the last."""
    steps = sorted(zip(tables["routings"]["product"], tables["routings"]["step"], strict=True))
    return {*tables["resources"]["code"], *(join_code(*one) for one, later in pairwise(steps) if one[0] == later[0])}


def with_its_resources(tables: Mapping[str, Columns]) -> Columns:
    """The resources, and then the work in progress that is held. It is like its product, but cannot be bought."""
    resources = tables["resources"]
    if not (codes := sorted({code for name in HOLDING_TABLES for code in tables[name]["resource"] if SIGN in code})):
        return resources
    row_of = {code: row for row, code in enumerate(resources["code"])}
    products = [row_of[split_code(code)[0]] for code in codes]
    own = {"code": codes, **dict.fromkeys(("lead_time_h", "receiving", "price"), [None] * len(codes))}
    return {name: [*cells, *(own.get(name) or (cells[row] for row in products))] for name, cells in resources.items()}


def without_its_resources(resources: Columns) -> Columns:
    kept = [SIGN not in code for code in resources["code"]]
    return resources if all(kept) else {name: list(compress(cells, kept)) for name, cells in resources.items()}
