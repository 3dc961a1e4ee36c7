from django.contrib import admin
from django.urls import include, path

from haulplan.monitoring.views import MetricsView

urlpatterns = [
    path("metrics", MetricsView.as_view(), name="metrics"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("planning.api.urls")),
    path("", include("frontend.urls")),
]
handler500 = "haulplan.outage.server_error"
