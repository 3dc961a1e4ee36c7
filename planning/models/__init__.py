from planning.models.ledger import Baseline, Clock, Closing, Count, Entry, Opening
from planning.models.nightly import Night, Nightly
from planning.models.plans import OnSite, Past, Plan, Playback, Task, Unmet
from planning.models.postings import Journal, Posting
from planning.models.production import AddedArrival, AddedDemand, AddedResource, Operation, Outcome, Supply
from planning.models.retries import KeptAnswer
from planning.models.runs import LogLine, Run, Snapshot
from planning.models.studies import Study
from planning.models.webhooks import Webhook, WebhookMessage

__all__ = [
    "AddedArrival",
    "AddedDemand",
    "AddedResource",
    "Baseline",
    "Clock",
    "Closing",
    "Count",
    "Entry",
    "Journal",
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
    "Posting",
    "Run",
    "Snapshot",
    "Study",
    "Supply",
    "Task",
    "Unmet",
    "Webhook",
    "WebhookMessage",
]
