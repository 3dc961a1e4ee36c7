"""Celery. The database owns the state of jobs; a message only says that a run may be waiting."""

from typing import Any

from haulplan.settings import redis_url
from haulplan.settings.core import DATA_FOLDER
from haulplan.settings.environment import env, read_hosts, read_url

_redis = read_url("REDIS_URL", "redis", "rediss", "redis+socket")
REDIS_CLIENT_URL = redis_url.for_client(_redis)
if _redis:
    CELERY_BROKER_URL = redis_url.for_celery(_redis)
    CELERY_WORKER_DISABLE_PREFETCH = True  # or a busy worker would hold runs that an idle one could take
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {
        "global_keyprefix": env.str("HAULPLAN_REDIS_PREFIX", "haulplan:"),
        "socket_connect_timeout": 3,
        "socket_timeout": 5,  # or a Redis that hangs would hang "Plan now"
        "max_retries": 1,
        "visibility_timeout": env.int("HAULPLAN_VISIBILITY_TIMEOUT_S", 3600),
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "haulplan.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        **dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(DATA_FOLDER / "broker")),
        "polling_interval": 0.1,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"

# A worker serves every queue unless `--queues` names some. With a worker for each, no long run holds up a short job.
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("plans", "quick", "parts")}
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_TASK_ROUTES = {f"planning.{kind}": {"queue": "plans"} for kind in ("plan", "compare", "study")}
CELERY_TASK_ROUTES["plant.import"] = {"queue": "plans"}

IMPORT_AT_ONCE_BYTES = env.int("HAULPLAN_IMPORT_AT_ONCE_BYTES", 300_000)  # a larger file goes to a worker

WEBHOOK_HOSTS = read_hosts("HAULPLAN_WEBHOOK_HOSTS") or ["*"]

PLAN_WORKERS = env.int("HAULPLAN_PLAN_WORKERS", 1)  # that share a full planning, unless the run says otherwise

# Together, the longest that a run lies idle after it has lost its worker or its message.
LOST_AFTER_S = env.float("HAULPLAN_LOST_AFTER_S", 30)
SWEEP_EVERY_S = env.float("HAULPLAN_SWEEP_EVERY_S", 10)

# Ticks expire, so that they do not pile up while no worker runs. The scheduler's clock dates them and a worker's judges
# them, so they must last longer than those two may differ.
_tick = {"schedule": SWEEP_EVERY_S, "options": {"expires": max(SWEEP_EVERY_S, 600)}}
CELERY_BEAT_SCHEDULE = {
    "nights": {"task": "planning.tick_nights", **_tick},
    "sweep": {"task": "planning.sweep", **_tick},
    "webhooks": {"task": "planning.send_webhooks", **_tick},
}
