"""The checks of containers and slots. A plant that has neither is not shown them."""

from collections.abc import Iterator

from plant.health.findings import Finding, check
from plant.health.needs import SLACK, Needs
from plant.tables import Dataset
from plant.tables.packing import Packing, Room, units_held
from plant.tables.words import gettext_noop, phrase


def uses_containers(dataset: Dataset) -> bool:
    return bool(dataset.count("containers")) or any(dataset.tables["loaders"]["slots"])


@check(
    gettext_noop("Containers that no loader takes"),
    cause=gettext_noop("These resources must be carried, and no loader can take a full container of them."),
    remedy=gettext_noop("Put fewer units into a container, correct its tare or slots, or add a loader."),
)
def container_fits_no_loader(needs: Needs) -> Iterator[Finding]:
    """It is only a warning while a part-filled container holds any one demand or order."""
    goods = list(needs.cells("resources", "weight_kg", "volume_m3", "cargo_class"))
    largest: dict[str, float] = {}
    for _, _, resource, quantity in needs.demands + needs.orders:
        largest[resource] = max(quantity, largest.get(resource, 0))
    found = []
    for resource, location in needs.carried.items():
        kg, m3, cargo_class = goods[row := needs.row_of[resource]]
        packing, fleet = needs.packings.get(resource), needs.fleets.get(cargo_class)
        if (
            packing
            and fleet
            and (most := max(units_held(room, kg, m3, packing) for room in fleet)) < packing.units - SLACK
        ):
            is_error = largest.get(resource, needs.needed[resource]) > most + SLACK
            found.append(Finding("resources", row, _obstacle(packing, kg, m3, fleet), needs.point(location), is_error))
    yield from sorted(found, key=lambda finding: not finding.is_error)


def _obstacle(packing: Packing, unit_kg: float, unit_m3: float, fleet: set[Room]) -> str:
    kg, m3 = packing.tare_kg + packing.units * unit_kg, packing.units * unit_m3
    if not (roomy := [room for room in fleet if packing.slots <= room.slots]):
        return phrase(
            "In slots, one {container} takes {slots:,.10g}, and its loaders have at most {most:,.10g}.",
            container=packing.container,
            slots=packing.slots,
            most=max(room.slots for room in fleet),
        )
    if kg > (most := max(roomy).kg):
        return phrase(
            "A full {container} weighs {kg:,.10g} kg, and the loaders with slots for it lift {most:,.10g} kg.",
            container=packing.container,
            kg=kg,
            most=most,
        )
    return phrase(
        "A full {container} takes {m3:,.10g} m³, more than any loader that lifts it has room for.",
        container=packing.container,
        m3=m3,
    )


@check(
    gettext_noop("Slots that limit nothing"),
    cause=gettext_noop("These loaders have slots, but only containers take slots, and no resource has a container."),
    remedy=gettext_noop("Give resources their container and the units in one, or leave the slots empty."),
)
def unused_slots(needs: Needs) -> Iterator[Finding]:
    for row, (slots, x, y) in enumerate(needs.cells("loaders", "slots", "x", "y")):
        if slots and not needs.packings:
            yield Finding("loaders", row, phrase("Slots: {slots:,.10g}.", slots=slots), (x, y))


CONTAINER_CHECKS = (container_fits_no_loader, unused_slots)
