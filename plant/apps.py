from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PlantConfig(AppConfig):
    name = "plant"
    verbose_name = _("Plant")

    def ready(self) -> None:
        import_module("plant.lookups")
