"""Whether a plan that is asked for now would be made."""

import logging
from functools import cache

from celery import current_app
from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from kombu.exceptions import KombuError

from haulplan.monitoring.presence import count_processes

logger = logging.getLogger(__name__)


def database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error as error:
        logger.error("The database does not answer: %s", error)
        return False
    return True


def check_readiness() -> dict[str, bool]:
    """Each check by its name. Those that rest on a failed one are left out."""
    checks = {"broker": _broker_answers(), "database": database_answers()}
    try:
        if checks["database"]:
            checks["migrations"] = _known_migrations() <= MigrationRecorder(connection).applied_migrations().keys()
        if checks.get("migrations"):
            checks |= {duty: count > 0 for duty, count in count_processes().items()}
    except Error as error:
        logger.error("The database does not answer: %s", error)
        checks["database"] = False
    return checks


def _broker_answers() -> bool:
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except (KombuError, OSError) as error:
        logger.error("The broker does not answer: %s", error)
        return False
    return True


@cache
def _known_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.nodes)
