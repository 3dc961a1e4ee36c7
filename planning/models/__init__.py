from planning.models.plans import OnSite, Plan, Playback, Task, Unmet
from planning.models.runs import LogLine, Run, Snapshot

__all__ = ["LogLine", "OnSite", "Plan", "Playback", "Run", "Snapshot", "Task", "Unmet"]
