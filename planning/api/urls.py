from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from planning.api import comparisons, differences, history, nightly, plants, replans, runs, site, studies, what_ifs
from planning.api.feed.postings import PostingsView
from planning.api.feed.webhooks import WebhookViewSet
from planning.api.health import HealthView
from planning.api.tables.bulk import BulkView
from planning.api.tables.views import router as table_router

app_name = "api"

router = SimpleRouter(use_regex_path=False)
router.register("plants", plants.PlantViewSet)
router.register("runs", runs.RunViewSet)
router.register("plants/<slug:code>/webhooks", WebhookViewSet)

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    re_path(
        r"^plants/(?P<code>[-a-zA-Z0-9_]+)/scenario\.(?P<ending>zip|xlsx)$",
        plants.ExportView.as_view(),
        name="plant-export",
    ),
    path("plants/<slug:code>/bulk/", BulkView.as_view(), name="plant-bulk"),
    path("plants/<slug:code>/site/import/", site.SiteImportView.as_view(), name="plant-site-import"),
    path("plants/<slug:code>/backdrop/", site.BackdropView.as_view(), name="plant-backdrop"),
    path("plants/<slug:code>/floor-plan/", site.FloorPlanView.as_view(), name="plant-floor-plan"),
    path("plants/<slug:code>/tile-server/", site.TileServerView.as_view(), name="plant-tile-server"),
    path("plants/<slug:code>/health/", HealthView.as_view(), name="plant-health"),
    path("plants/<slug:code>/history/", history.HistoryList.as_view(), name="plant-history"),
    path("plants/<slug:code>/nightly/", nightly.NightlyView.as_view(), name="plant-nightly"),
    path("plants/<slug:code>/postings/", PostingsView.as_view(), name="plant-postings"),
    path("plants/<slug:code>/", include("planning.api.ledger.urls")),
    path("plans/<int:pk>/publish/", runs.PublishView.as_view(), name="plan-publish"),
    path("plans/<int:pk>/resolve-queues/", runs.ResolveQueuesView.as_view(), name="plan-resolve-queues"),
    path("plans/<int:pk>/replan/", replans.ReplanView.as_view(), name="plan-replan"),
    path("plans/<int:pk>/differences/", differences.DifferencesView.as_view(), name="plan-differences"),
    path("plants/<slug:code>/proposals/", replans.ProposalList.as_view(), name="plant-proposals"),
    path("proposals/<int:pk>/", replans.ProposalView.as_view(), name="proposal-detail"),
    path("proposals/<int:pk>/discard/", replans.DiscardView.as_view(), name="proposal-discard"),
    path("proposals/<int:pk>/redo/", replans.RedoView.as_view(), name="proposal-redo"),
    path("plans/<int:pk>/comparison/", comparisons.ComparisonView.as_view(), name="plan-comparison"),
    path("plans/<int:pk>/what-if/", what_ifs.WhatIfView.as_view(), name="plan-what-if"),
    path("plants/<slug:code>/what-ifs/", what_ifs.WhatIfList.as_view(), name="plant-what-ifs"),
    path("plans/<int:pk>/studies/", studies.StudyList.as_view(), name="plan-studies"),
    path("studies/<int:pk>/", studies.StudyView.as_view(), name="study-detail"),
    *router.urls,
    *table_router.urls,
    path("", include("planning.api.reading.urls")),
]
