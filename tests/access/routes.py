"""Who may call each route, by its name and method. `test_routes.py` fails for a route or API method that is not here.

Anyone else must be refused: a member of the plant with 403, others with 404 if the address names the plant.
"""

from plant.models import MODELS

SUPERUSER = {"superuser"}
ADMINS = SUPERUSER | {"admin"}
DISPATCHERS = ADMINS | {"dispatcher"}
READERS = DISPATCHERS | {"viewer"}
DRIVERS = SUPERUSER | {"driver"}
REPORTERS = DISPATCHERS | DRIVERS
ANY_ADMIN = ADMINS | {"neighbour"}  # who is the admin of another plant
SIGNED_IN = READERS | {"driver", "neighbour", "newcomer"}
ANYONE = SIGNED_IN | {"anonymous"}

READ = {"GET": READERS}
DISPATCH = {"POST": DISPATCHERS}
OF_PLAN = """detail site playback tasks visits unmet reasons loaders locations facilities resources lots demands orders
    tree purchases purchases-file operations work-centres time-off gantt search file traffic waiting figures"""

ROUTES = {
    "login": {"GET": ANYONE, "POST": ANYONE},
    "logout": {"POST": ANYONE},
    "set_language": {"POST": ANYONE},
    "translations": {"GET": ANYONE},
    "favicon.ico": {"GET": ANYONE},
    "home": {"GET": SIGNED_IN},
    "password": {"GET": SIGNED_IN, "POST": SIGNED_IN},
    "tokens": {"GET": SIGNED_IN, "POST": SIGNED_IN},
    "revoke-token": {"POST": {"viewer"}},  # whose token it is
    "upload": {"GET": SIGNED_IN, "POST": SUPERUSER},
    **dict.fromkeys(("plant", "orders", "operations", "purchases", "plans", "runs", "run", "history"), READ),
    **dict.fromkeys(("plan", "plan-orders", "plan-order", "plan-operations", "plan-purchases"), READ),
    **dict.fromkeys(("live", "timeline", "figures", "plan-timeline", "plan-figures"), READ),
    "data": {"GET": READERS, "POST": ADMINS},
    **{name: {"GET": ADMINS, "POST": ADMINS} for name in ("import", "import-job", "import-undo")},
    "import-mistakes": {"GET": ADMINS},
    "template": {"GET": SIGNED_IN},
    **dict.fromkeys(("plant-template", "plan-skipped-rows"), READ),
    "editor": {"GET": ADMINS},
    "new-plant": {"GET": SUPERUSER, "POST": SUPERUSER},
    "first-steps": {"GET": ADMINS},
    **dict.fromkeys(("health", "api:plant-health"), READ),
    "nightly": {"GET": READERS, "POST": ADMINS},
    "my-tasks": {"GET": REPORTERS},
    "shift-sheets": {"GET": READERS | DRIVERS},
    **dict.fromkeys(("drivers", "ledger"), READ),
    "shop-floor": {**READ, **DISPATCH},
    "metrics": {"GET": SUPERUSER},
    "api:schema": {"GET": SIGNED_IN},
    "api:docs": {"GET": SIGNED_IN},
    "api:plant-list": {"GET": SIGNED_IN, "POST": SUPERUSER},
    **{f"api:plant-{name}": READ for name in ("export", "site", "history")},
    "api:plant-detail": {**READ, "PATCH": ADMINS},
    "site": {"GET": ADMINS},
    "api:plant-site-import": {"POST": ADMINS},
    "api:plant-backdrop": READ,
    "api:plant-floor-plan": {**READ, "PUT": ADMINS, "PATCH": ADMINS, "DELETE": ADMINS},
    "api:plant-tile-server": {"PUT": ADMINS, "DELETE": ADMINS},
    "api:plant-bulk": {"POST": ADMINS},
    "api:plant-postings": READ,
    **{name: {"GET": ADMINS, "POST": ADMINS} for name in ("webhooks", "api:webhook-list")},
    "api:webhook-detail": {"GET": ADMINS, "DELETE": ADMINS},
    "api:webhook-messages": {"GET": ADMINS},
    "api:webhook-ping": {"POST": ADMINS},
    "api:plant-scenario": {"PUT": ADMINS},
    "api:plant-nightly": {**READ, "PATCH": ADMINS},
    **{f"api:plant-{name}": READ for name in ("live", "current-stock", "progress")},
    "api:plant-ledger": {**READ, "POST": REPORTERS},
    "api:plant-ledger-as-planned": DISPATCH,
    "api:plant-ledger-batch": {"POST": REPORTERS},
    "api:plant-next-tasks": {"GET": REPORTERS},
    "api:plant-clock": {**READ, "PUT": DISPATCHERS, "DELETE": DISPATCHERS},
    "api:plant-my-tasks": {"GET": DRIVERS},
    **{f"api:stored-{table}-list": {**READ, "POST": ADMINS} for table in MODELS},
    **{f"api:stored-{table}-detail": {**READ, "PUT": ADMINS, "PATCH": ADMINS, "DELETE": ADMINS} for table in MODELS},
    "api:run-list": {"GET": SIGNED_IN, **DISPATCH},
    "api:run-detail": READ,
    "api:run-log": READ,
    "api:run-cancel": DISPATCH,
    "api:run-stop": DISPATCH,
    "api:plan-list": {"GET": SIGNED_IN},
    **{f"api:plan-{name}": READ for name in OF_PLAN.split()},
    "api:plan-publish": DISPATCH,
    **dict.fromkeys(("api:plan-replan", "api:proposal-discard", "api:proposal-redo"), DISPATCH),
    **dict.fromkeys(("api:plan-differences", "api:plant-proposals", "api:proposal-detail"), READ),
    **dict.fromkeys(("proposals", "proposal"), READ),
    **{f"{of}{name}": READ for of in ("", "plan-") for name in ("what-ifs", "side-by-side", "fleet", "remedies")},
    **dict.fromkeys(("what-if", "study", "api:plant-what-ifs", "api:study-detail"), READ),
    "api:plan-what-if": DISPATCH,
    "api:plan-studies": {**READ, **DISPATCH},
    "event": {"GET": DISPATCHERS},
    "api:plan-resolve-queues": DISPATCH,
    "api:plan-comparison": {**READ, **DISPATCH},
}

# The admin's routes, by the first pattern that fits.
ADMIN_ROUTES = {
    "admin:logout": {"POST": ANYONE},
    "admin:view_on_site": {"GET": set()},
    "admin:auth_user_password_change": {"GET": SUPERUSER},
    "admin:accounts_user_*": {"GET": SUPERUSER},
    "admin:accounts_token_add": {"GET": set()},
    "admin:accounts_token_*": {"GET": SUPERUSER},
    "admin:accounts_change_add": {"GET": set()},
    "admin:accounts_change_delete": {"GET": set()},
    "admin:accounts_change_*": {"GET": SUPERUSER},
    "admin:plant_plant_add": {"GET": SUPERUSER},
    "admin:plant_plant_delete": {"GET": SUPERUSER, "POST": SUPERUSER},
    "admin:planning_run_add": {"GET": set()},
    "admin:planning_run_delete": {"GET": set()},
    "admin:planning_plan_add": {"GET": set()},
    "admin:planning_run_change": {"GET": ADMINS, "POST": set()},
    "admin:planning_plan_change": {"GET": ADMINS, "POST": set()},
    "admin:*_changelist": {"GET": ANY_ADMIN},
    "admin:*_add": {"GET": ANY_ADMIN},
    "admin:password_change": {"GET": ANY_ADMIN},
    "admin:*_change": {"GET": ADMINS, "POST": ADMINS},
    "admin:*_history": {"GET": ADMINS},
    "admin:*_delete": {"GET": ADMINS},
    **{f"admin:{name}": {"GET": ANY_ADMIN} for name in ("index", "app_list", "login", "autocomplete", "jsi18n")},
    "admin:password_change_done": {"GET": ANY_ADMIN},
}
