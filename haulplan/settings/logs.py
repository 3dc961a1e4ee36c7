"""What is logged, and in which form."""

from haulplan.settings.environment import env


def _choice(variable: str, *choices: str) -> str:
    """The first choice is the default."""
    chosen = env.str(variable, "").lower() or choices[0]
    if chosen not in choices:
        raise SystemExit(f"{variable} must be one of: {', '.join(choices)}")
    return chosen


_format = _choice("HAULPLAN_LOG_FORMAT", "plain", "json")
_level = _choice("HAULPLAN_LOG_LEVEL", "warning", "info").upper()

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"},
        "json": {"()": "haulplan.monitoring.logs.JsonLines"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": _format}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "haulplan": {"level": _level},
        "planning": {"level": _level},
        "gunicorn.error": {"handlers": [], "level": "INFO", "propagate": True},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
