from typing import Any

from django.db.models import QuerySet

from plant.models.materials import Arrival, Demand, Loader, Resource, Stock
from plant.models.plants import Plant, PlantRow
from plant.models.site import Facility, Location, Obstacle, Road

# The model of each table but `settings`, whose rows are fields of `Plant`. Each refers only to those above it.
MODELS: dict[str, type[PlantRow]] = {
    "facilities": Facility,
    "locations": Location,
    "roads": Road,
    "obstacles": Obstacle,
    "resources": Resource,
    "loaders": Loader,
    "stock": Stock,
    "arrivals": Arrival,
    "demands": Demand,
}


def rows_of(plant: Plant, table: str) -> QuerySet[Any]:
    return MODELS[table]._default_manager.filter(plant=plant)


__all__ = [
    "MODELS",
    "Arrival",
    "Demand",
    "Facility",
    "Loader",
    "Location",
    "Obstacle",
    "Plant",
    "PlantRow",
    "Resource",
    "Road",
    "Stock",
    "rows_of",
]
