from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

REFUSED = 2  # the exit status for bad input, as in `haulplan plan`


class PlantCommand(BaseCommand):
    """A command that can be the first ever run on an installation."""

    requires_system_checks = ()
    requires_migrations_checks = True

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            if not MigrationRecorder(connection).has_table():
                call_command("migrate", interactive=False, verbosity=0)
            return super().execute(*args, **options)
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}") from error
