"""The whole database as one file, which either kind of database can write and read."""

from haulplan.backups.reading import restore_backup
from haulplan.backups.tables import BackupError
from haulplan.backups.writing import write_backup

__all__ = ["BackupError", "restore_backup", "write_backup"]
