"""The Python names that the manual of commit 7425d24 offered, and how each of them can be called."""

import dataclasses
import enum
import inspect
import pkgutil
import typing

OFFERED = {
    "plant.tables": """read_dataset dataset_from_rows write_dataset Dataset Dataset.rows Dataset.columns Dataset.count
        Dataset.to_bytes Dataset.from_bytes Refused Mistake TABLES SETTINGS Table Column Kind
        write_csv write_workbook""",
    "plant.sample": "sample_plant generate_plant generate_production",
    "planning.files": "build_scenario write_plan read_plan PLAN_TABLES plan_tables plan_rows plan_summary",
    "planning.engine.actuals": "Actuals",
    "planning.engine.delivery.paper": "plan_by_paper",
    "planning.engine.delivery.reasons": "explain prospects within_reach",
    "planning.engine.options": "Options Progress",
    "planning.engine.plan": "Plan",
    "planning.engine.rehearsal": "warm_up",
    "planning.engine.replanning.pins": "pin_problems",
    "planning.engine.scenario": "Scenario",
    "planning.engine.solver": "solve resolve_queues replan",
    "planning.engine.terrain": "Terrain Terrain.home Terrain.distances Terrain.paths Terrain.ways warm_up",
    "planning.engine.terrain.ways": "distance",
    "planning.engine.validation": "find_faults validate InvalidPlan",
    "planning.engine.wording": "render",
}
WITH_PUBLIC_FIELDS = ("planning.engine.scenario:Scenario", "planning.engine.plan:Plan")
FOR_THE_ENGINE = {"crew", "under_way"}


def describe_names():
    names = {f"{module}:{name}" for module, offered in OFFERED.items() for name in offered.split()}
    for name in WITH_PUBLIC_FIELDS:
        names |= {f"{part.__module__}:{part.__name__}" for part in _parts(pkgutil.resolve_name(name))}
    return {name: describe(pkgutil.resolve_name(name)) for name in sorted(names)}


def _parts(hint):
    """The dataclasses that a value of this type is built from."""
    inner = typing.get_args(hint)
    if dataclasses.is_dataclass(hint):
        yield hint
        inner = [one for name, one in typing.get_type_hints(hint).items() if name not in FOR_THE_ENGINE]
    for one in inner:
        yield from _parts(one)


def describe(thing):
    if isinstance(thing, enum.EnumType):
        return {"members": list(thing.__members__)}
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a constant, or an exception with no arguments of its own
        return {}
    named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    named = [one for one in named if one.name not in FOR_THE_ENGINE]
    return {
        "positional": [one.name for one in named if one.kind is not one.KEYWORD_ONLY],
        "keywords": [one.name for one in named if one.kind is not one.POSITIONAL_ONLY],
        "required": [one.name for one in named if one.default is one.empty],
    }
