from typing import Any

from django.db.models import QuerySet

from plant.models.backdrops import FloorPlan, TileServer
from plant.models.calendars import Calendar, Shift, SpecialDay
from plant.models.events import Cancellation, Closure, Correction
from plant.models.imports import Alias, Import, LastImport, SkippedRow
from plant.models.materials import Arrival, Container, Demand, Loader, Resource, Stock
from plant.models.plants import Plant, PlantRow
from plant.models.production import BomLine, Capability, Order, RoutingStep
from plant.models.site import Facility, Location, Obstacle, Road

# The model of each table but `settings`, whose rows are fields of `Plant`.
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
    "orders": Order,
    "bom": BomLine,
    "routings": RoutingStep,
    "capabilities": Capability,
    "calendars": Calendar,
    "shifts": Shift,
    "special_days": SpecialDay,
    "containers": Container,
    "closures": Closure,
    "corrections": Correction,
    "cancellations": Cancellation,
}
TABLE_OF = {model: name for name, model in MODELS.items()}


def rows_of(plant: Plant, table: str) -> QuerySet[Any]:
    return MODELS[table]._default_manager.filter(plant=plant)


__all__ = [
    "MODELS",
    "TABLE_OF",
    "Alias",
    "Arrival",
    "BomLine",
    "Calendar",
    "Cancellation",
    "Capability",
    "Closure",
    "Container",
    "Correction",
    "Demand",
    "Facility",
    "FloorPlan",
    "Import",
    "LastImport",
    "Loader",
    "Location",
    "Obstacle",
    "Order",
    "Plant",
    "PlantRow",
    "Resource",
    "Road",
    "RoutingStep",
    "Shift",
    "SkippedRow",
    "SpecialDay",
    "Stock",
    "TileServer",
    "rows_of",
]
