"""The error log's words for a pinned demand."""

from planning.engine.plan import Sentence
from planning.engine.routing.unassigned import sentences
from planning.engine.routing.unassigned.sentences import Detail
from planning.engine.scenario import Scenario
from planning.engine.wording import gettext_noop, say

TO_LOADER = gettext_noop("It is pinned to the loader {loader}.")
TO_SOURCE = gettext_noop("It is pinned to the source {source}.")
NONE_THERE = gettext_noop("There is no {resource} at {source}, and no arrival of it is expected there.")
TOO_LITTLE_THERE = gettext_noop("{source} has {total_quantity} of {resource}, and the demand needs {quantity}.")
TAKEN_THERE = gettext_noop("{source} has {total_quantity} of {resource}, but other demands take from it too.")
NOT_CLEARED = gettext_noop("{resource} is of cargo class {cargo_class}, which {loader} may not carry.")
TOO_HEAVY = gettext_noop("One piece of {resource} weighs {piece_kg} kg, and {loader} lifts {limit_kg} kg.")
TOO_LARGE = gettext_noop("One piece of {resource} takes {piece_m3} m³, and {loader} holds {limit_m3} m³.")
NO_WAY = gettext_noop("{loader} has no way to {source} and on to {location}.")
NO_SHIFT = gettext_noop("{loader} cannot collect it from {source} and bring it to {location} within its shift.")
OUT = gettext_noop("{loader} is out from {from_at} until {until_at}.")
OUT_FOR_GOOD = gettext_noop("{loader} is out from {from_at} on.")
LIFT_PIN = gettext_noop("There is no room for it: lift the pin, or move the due time of {due_at}.")

FOR_ONE_LOADER = {
    sentences.NOT_CLEARED: NOT_CLEARED,
    sentences.TOO_HEAVY: TOO_HEAVY,
    sentences.TOO_LARGE: TOO_LARGE,
    sentences.NO_WAY: NO_WAY,
    sentences.NO_SHIFT: NO_SHIFT,
    sentences.ADD_LOADER: LIFT_PIN,
}


def as_pinned(scenario: Scenario, demand: int, cause: Detail) -> Detail:
    """`cause` was found for the pinned view, whose "no loader" means the pinned one."""
    loader, source = (int(column[demand]) for column in scenario.pinned)
    pin = say(TO_SOURCE, source=scenario.locations.code[source]) if source >= 0 else ()
    if loader < 0:
        return pin + cause
    code, cargo_class = scenario.loaders.code[loader], scenario.resources.cargo_class[scenario.demands.resource[demand]]
    own = {"loader": code, "cargo_class": cargo_class}
    reworded = tuple(
        Sentence(FOR_ONE_LOADER[said.template], {**said.facts, **own}) if said.template in FOR_ONE_LOADER else said
        for said in cause
    )
    return say(TO_LOADER, loader=code) + pin + _time_out(scenario, demand, loader) + reworded


def _time_out(scenario: Scenario, demand: int, loader: int) -> Detail:
    """Its first closure between the replan, or the demand's earliest time, and the due time."""
    closures, demands, code = scenario.closures, scenario.demands, scenario.loaders.code[loader]
    for row in closures.from_s.argsort():
        from_s, until_s = closures.from_s[row], closures.until_s[row]
        if closures.loader[row] == loader and from_s < demands.due_s[demand] and until_s > demands.earliest_s[demand]:
            if until_s == float("inf"):
                return say(OUT_FOR_GOOD, loader=code, from_at=from_s)
            return say(OUT, loader=code, from_at=from_s, until_at=until_s)
    return ()


def source_runs_out(scenario: Scenario, demand: int) -> Detail:
    lots, resources, source = scenario.lots, scenario.resources, scenario.pinned[1][demand]
    resource, quantity = scenario.demands.resource[demand], scenario.demands.quantity[demand]
    total = lots.quantity[(lots.resource == resource) & (lots.location == source)].sum()
    template = NONE_THERE if not total else TOO_LITTLE_THERE if total < quantity else TAKEN_THERE
    names = {"source": scenario.locations.code[source], "resource": resources.code[resource]}
    return say(TO_SOURCE, source=names["source"]) + say(
        template, **names, total_quantity=total, quantity=quantity, unit=resources.unit[resource]
    )
