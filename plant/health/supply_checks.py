"""The checks of what is to be carried, made and bought."""

from collections.abc import Iterator, Mapping

from plant.health.findings import Finding, check
from plant.health.needs import Needs
from plant.tables import TABLES, Refused, dataset_from_rows
from plant.tables.in_progress import split_code
from plant.tables.words import gettext_noop, phrase


@check(
    gettext_noop("Data that an import would refuse"),
    cause=gettext_noop("Edits have left rows that break a rule. No plan can be made until they are mended."),
    remedy=gettext_noop("Open each row and correct it."),
)
def refused_data(needs: Needs) -> Iterator[Finding]:
    try:
        dataset_from_rows({name: needs.dataset.rows(name) for name in TABLES})
    except Refused as refusal:
        for mistake in refusal.mistakes:
            row = mistake.row - 1 if mistake.row and mistake.table != "settings" else None
            text = ": ".join(filter(None, (mistake.column, mistake.message)))
            yield Finding(mistake.table, row, text, is_error=True)


@check(
    gettext_noop("Pieces that no loader lifts"),
    cause=gettext_noop("These resources must be carried, and no loader can take one piece of them."),
    remedy=gettext_noop("Correct the weight, volume or cargo class, mark the resource divisible, or add a loader."),
)
def fits_no_loader(needs: Needs) -> Iterator[Finding]:
    fleets = needs.fleets
    pieces = list(needs.cells("resources", "weight_kg", "volume_m3", "divisible", "cargo_class"))
    for resource, location in needs.carried.items():
        row = needs.row_of[resource]
        kg, m3, divisible, name = pieces[row]
        if not fleets:
            text = phrase("The plant has no loaders.")
        elif name not in fleets:
            text = phrase("No loader may carry the class {name}.", name=name)
        elif divisible or any(kg <= room.kg and m3 <= room.m3 for room in fleets[name]):
            continue
        elif kg > (most := max(fleets[name]).kg):
            text = phrase("A piece weighs {kg:,.10g} kg, and its loaders lift {most:,.10g} kg.", kg=kg, most=most)
        else:
            text = phrase("A piece takes {m3:,.10g} m³, more than any loader that lifts it has room for.", m3=m3)
        yield Finding("resources", row, text, needs.point(location), is_error=True)


@check(
    gettext_noop("Demands without supply"),
    cause=gettext_noop("More of these resources is needed than stock and arrivals hold."),
    remedy=gettext_noop("Add stock or an arrival. In a plant with orders, a lead time or a routing will do too."),
)
def no_supply(needs: Needs) -> Iterator[Finding]:
    demands = {resource: (row, location) for row, location, resource, _ in reversed(needs.demands)}
    # An ordered product, or one with a bill, is meant to be made, and the check of routings names it.
    elsewhere = {*needs.bought, *needs.routed, *_products(needs)} if needs.orders else set()
    for resource, needed in needs.needed.items():
        if resource not in elsewhere and needs.is_short(resource):
            facts = {"resource": resource, "needed": needed, "there": max(needs.supply[resource], 0)}
            text = phrase("Of {resource}, the need is {needed:,.10g} and the supply {there:,.10g}.", **facts)
            if resource in demands:
                row, location = demands[resource]
                yield Finding("demands", row, text, needs.point(location), is_error=True)
            else:
                yield Finding("resources", needs.row_of[resource], text, is_error=True)


@check(
    gettext_noop("Products without a routing"),
    cause=gettext_noop("These products have no steps by which to make them, and cannot be bought."),
    remedy=gettext_noop("Add the product's steps to the routings, or give it a lead time and a receiving location."),
)
def no_routing(needs: Needs) -> Iterator[Finding]:
    lacking = sorted(_products(needs) - needs.routed - needs.bought)
    short = {product for product in lacking if needs.orders and needs.is_short(product)}
    for product in sorted(lacking, key=lambda product: product not in short):
        if product in short:
            yield Finding("resources", needs.row_of[product], phrase("More is needed than there is."), is_error=True)
        elif product in needs.bills:
            yield Finding("resources", needs.row_of[product], phrase("It has a bill of materials, but no steps."))


@check(
    gettext_noop("Operations that no work centre can do"),
    cause=gettext_noop("These steps name an operation that is in no work centre's capabilities."),
    remedy=gettext_noop("Add the operation to a work centre's capabilities, or correct its spelling."),
)
def no_work_centre(needs: Needs) -> Iterator[Finding]:
    offered = set(needs.dataset.tables["capabilities"]["operation"])
    steps = enumerate(needs.cells("routings", "product", "step", "operation"))
    found = []
    for row, (product, step, operation) in steps:
        if operation not in offered:
            text = phrase("Step {step} of {product} is {operation}.", step=step, product=product, operation=operation)
            found.append(Finding("routings", row, text, is_error=product in needs.made))
    yield from sorted(found, key=lambda finding: not finding.is_error)


@check(
    gettext_noop("Work in progress without its step"),
    cause=gettext_noop("Reports leave these batches after a step that is now gone or the last. Plans cannot use them."),
    remedy=gettext_noop(
        "Restore the routing, or send the whole stock as a new count, with these under their new codes."
    ),
)
def work_without_step(subject: tuple[Needs, Mapping[str, float]]) -> Iterator[Finding]:
    needs, stranded = subject
    for code, quantity in sorted(stranded.items()):
        text = phrase("Of {resource}, {quantity:,.10g} are reported.", resource=code, quantity=quantity)
        yield Finding("resources", needs.row_of.get(split_code(code)[0]), text, is_error=True)


def _products(needs: Needs) -> set[str]:
    return {*needs.bills, *(resource for _, _, resource, _ in needs.orders)}


SUPPLY_CHECKS = (fits_no_loader, no_supply, no_routing, no_work_centre)
