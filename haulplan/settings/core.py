"""Applications, middleware, templates, the database, language and static files."""

import os
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from haulplan.data_folder import kept_secret, open_data_folder
from haulplan.settings.environment import env, read_hosts, read_url
from plant.tables import words

DATA_FOLDER = open_data_folder()
SECRET_KEY = os.environ.get("HAULPLAN_SECRET_KEY") or kept_secret(DATA_FOLDER / "secret-key")
DEBUG = env.bool("HAULPLAN_DEBUG", False)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *read_hosts("HAULPLAN_ALLOWED_HOSTS")]

INSTALLED_APPS = [
    "frontend",
    "planning",
    "plant",
    "accounts",
    "haulplan.monitoring",
    "haulplan",
    "haulplan.admin_site.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
]

MIDDLEWARE = [
    "haulplan.monitoring.middleware.answer_probes",
    "haulplan.monitoring.middleware.log_requests",
    "haulplan.middleware.assume_https",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "frontend.content_policy.add_content_policy",
    "haulplan.middleware.ApiGZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "haulplan.body_size.refuse_large_bodies",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "accounts.throttling.cap_request_rate",
    "django.contrib.messages.middleware.MessageMiddleware",
    "haulplan.addresses.refuse_null_characters",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "haulplan.urls"
WSGI_APPLICATION = "haulplan.wsgi.application"

# A wheel carries the templates inside this package, and a clone beside it.
_package = Path(__file__).parents[1]
_templates = _package / "templates" if (_package / "templates").is_dir() else _package.parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_templates],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.i18n",
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

# Database

_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_FOLDER / "haulplan.sqlite3"}
if _database_url := read_url("DATABASE_URL", "postgres", "postgresql", "psql", "pgsql", "sqlite"):
    _database = env.db_url_config(_database_url)
if _database["ENGINE"] == "django.db.backends.sqlite3":
    # A transaction that begins as a reader and then writes fails at once if another is writing. An immediate one
    # waits for its turn.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL; PRAGMA cache_size=-32000",
        **_database.get("OPTIONS", {}),
    }
else:
    _database["OPTIONS"] = {"connect_timeout": 10, **_database.get("OPTIONS", {})}
    # A new connection costs PostgreSQL more than most requests do.
    _database |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Language and time

LANGUAGES = list(words.LANGUAGES.items())
LANGUAGE_CODE = os.environ.get("HAULPLAN_LANGUAGE") or "en"
if LANGUAGE_CODE not in words.LANGUAGES:
    raise ImproperlyConfigured(f"HAULPLAN_LANGUAGE is '{LANGUAGE_CODE}'. Use one of: {', '.join(words.LANGUAGES)}.")
LANGUAGE_COOKIE_AGE = 365 * 86_400
LANGUAGE_COOKIE_SAMESITE = "Lax"
LOCALE_PATHS = [words.CATALOGUES]
USE_I18N = True
TIME_ZONE = "UTC"
USE_TZ = True

# Static files are served from the installed packages, so there is nothing to collect.

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
LEAFLET_CONFIG = {"TILES": [], "RESET_VIEW": False}
