from planning.models.ledger import Baseline, Clock, Closing, Count, Entry, Opening
from planning.models.nightly import Night, Nightly
from planning.models.plans import OnSite, Past, Plan, Playback, Task, Unmet
from planning.models.production import AddedArrival, AddedDemand, AddedResource, Operation, Outcome, Supply
from planning.models.retries import KeptAnswer
from planning.models.runs import LogLine, Run, Snapshot
from planning.models.studies import Study

__all__ = [
    "AddedArrival",
    "AddedDemand",
    "AddedResource",
    "Baseline",
    "Clock",
    "Closing",
    "Count",
    "Entry",
    "KeptAnswer",
    "LogLine",
    "Night",
    "Nightly",
    "OnSite",
    "Opening",
    "Operation",
    "Outcome",
    "Past",
    "Plan",
    "Playback",
    "Run",
    "Snapshot",
    "Study",
    "Supply",
    "Task",
    "Unmet",
]
