from celery import shared_task

from plant.importing.work import execute_import


@shared_task(name="plant.import")
def import_file(import_id: int) -> None:
    execute_import(import_id)
