from importlib import import_module

from django.contrib import admin
from django.contrib.admin.apps import SimpleAdminConfig


class AdminConfig(SimpleAdminConfig):
    """The admin without autodiscovery, which would import `leaflet.admin` and with it GDAL."""

    def ready(self) -> None:
        super().ready()
        for app in ("django.contrib.auth", "haulplan.accounts", "plant", "planning"):
            import_module(f"{app}.admin")
        admin.site.site_header = admin.site.site_title = "Haulplan"
