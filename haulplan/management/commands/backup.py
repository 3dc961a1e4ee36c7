from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import Error

from haulplan.backups import BackupError, write_backup


class Command(BaseCommand):
    help = "Write the whole database to one file. Haulplan may go on running."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a new file, such as haulplan-monday.zip")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            rows = write_backup(file)
        except BackupError as error:
            raise CommandError(error) from error
        except OSError as error:
            raise CommandError(f"{file} cannot be written: {error.strerror}.") from error
        except Error as error:
            raise CommandError(f"The database cannot be read. No backup was made.\n{error}") from error
        self.stdout.write(f"Wrote {rows:,} rows to {file}.")
