"""Settings, URLs, the Celery app and the `haulplan` command."""
