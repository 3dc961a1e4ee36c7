from importlib import import_module

from django.contrib.admin.apps import SimpleAdminConfig


class AdminConfig(SimpleAdminConfig):
    """The admin without autodiscovery, which would import `leaflet.admin` and with it GDAL."""

    default_site = "haulplan.admin_door.AdminSite"

    def ready(self) -> None:
        super().ready()
        for app in ("django.contrib.auth", "accounts", "plant", "planning"):
            import_module(f"{app}.admin")
