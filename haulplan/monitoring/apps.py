import logging
from importlib import import_module

from django.apps import AppConfig


class MonitoringConfig(AppConfig):
    name = "haulplan.monitoring"

    def ready(self) -> None:
        logging.captureWarnings(True)  # or a warning would be a line that is not JSON
        import_module("haulplan.monitoring.signals")
