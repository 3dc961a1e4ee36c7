"""Work in progress that only the reports know of. No check of master data keeps its step from being changed."""

from collections import defaultdict

from planning.services.ledger.balances import current_stock
from planning.services.ledger.closing import last_entry_of
from plant.models import Plant
from plant.tables import Dataset
from plant.tables.in_progress import SIGN, holdable_codes


def stranded_work(plant: Plant, dataset: Dataset) -> dict[str, float]:
    """By code, what lies or rides somewhere and is no longer between two steps of the dataset's routings."""
    stranded, holdable = defaultdict[str, float](float), holdable_codes(dataset.tables)
    for row in current_stock(plant) if last_entry_of(plant.pk) else ():
        if row["quantity"] and SIGN in row["resource"] and row["resource"] not in holdable:
            stranded[row["resource"]] += row["quantity"]
    return stranded
