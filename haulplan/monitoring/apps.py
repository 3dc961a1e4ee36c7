from importlib import import_module

from django.apps import AppConfig


class MonitoringConfig(AppConfig):
    name = "haulplan.monitoring"

    def ready(self) -> None:
        import_module("haulplan.monitoring.signals")
