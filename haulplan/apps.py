from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import get_language

from plant.tables import words


class HaulplanConfig(AppConfig):
    name = "haulplan"

    def ready(self) -> None:
        # Here and not in the package's __init__, so that `haulplan plan` starts without Celery.
        import_module("haulplan.celery")
        words.follow(get_language)
