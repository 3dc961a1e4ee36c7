"""A pinned demand is fetched only by its loader, and only from its source. What was fetched before is let be."""

from planning.engine.columns import Ints
from planning.engine.plan import Action, Plan
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults
from planning.engine.validation.replay import Replay

RULE = "pins"


def sources(scenario: Scenario, plan: Plan) -> Ints:
    """Per demand. Cargo that was set down must be collected where it lies, which ends the pin to a source."""
    source = scenario.pinned[1].copy()
    source[plan.tasks.demand[plan.tasks.action == Action.SET_DOWN]] = -1
    return source


def pins(replay: Replay) -> Faults:
    scenario, tasks, on_site = replay.scenario, replay.plan.tasks, replay.plan.on_site
    if not len(scenario.pins):
        return
    loader, source = scenario.pinned[0][tasks.demand], sources(scenario, replay.plan)
    yield from replay.open_where(
        RULE,
        replay.loads & (loader >= 0) & (loader != tasks.loader),
        lambda row: f"loads for a demand that is pinned to the loader {scenario.loaders.code[loader[row]]}",
    )
    elsewhere = (source >= 0) & (source != scenario.demands.location)
    yield from replay.on_site_where(RULE, replay.open_on_site & elsewhere[on_site.demand], "against its pinned source")
    source = source[tasks.demand]
    yield from replay.open_where(
        RULE,
        replay.loads & (source >= 0) & (source != tasks.location),
        lambda row: f"loads for a demand that is pinned to the source {scenario.locations.code[source[row]]}",
    )
