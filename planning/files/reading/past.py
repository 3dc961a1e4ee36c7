"""What a replan's past adds to the scenario. `scenario` includes what production adds."""

import numpy as np

from planning.engine.plan import Past
from planning.engine.scenario import Locations, Lots, Scenario
from planning.files.past_rows import ADDED, CANCELLED, WRITTEN_OFF
from planning.files.reading.folder import Sheet
from planning.files.reading.lots import LotFinder
from plant.tables.words import phrase


def read_additions(spots: Sheet, adjustments: Sheet, scenario: Scenario, at_s: float) -> Past:
    """The past, with nothing frozen and nothing written off as yet."""
    spots.refuse_repeats("code", scenario.locations.code)
    places = Locations(code=tuple(spots["code"]), x=spots.floats("x"), y=spots.floats("y"))
    kind, quantity = np.array(adjustments["kind"], object), adjustments.floats("quantity")
    lots = Lots(
        location=adjustments.indexes("location", scenario.locations.code + places.code, "location"),
        resource=adjustments.indexes("resource", scenario.resources.code, "resource"),
        quantity=quantity,
        from_s=adjustments.floats("ready_s", 0.0),
    ).take(np.flatnonzero(kind == ADDED))
    demand, cancelled = adjustments.indexes("demand", scenario.demands.code, "demand"), kind == CANCELLED
    unnamed = np.array([code is None for code in adjustments["demand"]], np.bool_)
    adjustments.refuse("demand", cancelled & unnamed, phrase("This is empty, and a value is needed."))
    called_off = np.zeros(len(scenario.demands))
    np.add.at(called_off, demand[cancelled & (demand >= 0)], quantity[cancelled & (demand >= 0)])
    nothing = np.zeros(0, np.bool_)
    return Past(at_s, nothing, nothing, places, lots, np.zeros(len(scenario.lots) + len(lots)), called_off)


def read_written_off(adjustments: Sheet, finder: LotFinder) -> np.ndarray:
    lots = finder.find(adjustments, "location", np.flatnonzero(np.array(adjustments["kind"], object) == WRITTEN_OFF))
    written_off = np.zeros(len(finder.scenario.lots))
    np.add.at(written_off, lots[lots >= 0], adjustments.floats("quantity")[lots >= 0])
    return written_off
