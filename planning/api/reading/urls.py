from django.urls import include, path

from planning.api.reading import documents, lists, own_tasks, production_lists, usage

of_plan = [
    path("", lists.PlanDetail.as_view(), name="plan-detail"),
    path("site/", documents.PlanSite.as_view(), name="plan-site"),
    path("playback/", documents.PlanPlayback.as_view(), name="plan-playback"),
    path("tasks/", lists.TaskList.as_view(), name="plan-tasks"),
    path("visits/", lists.VisitList.as_view(), name="plan-visits"),
    path("unmet/", lists.UnmetList.as_view(), name="plan-unmet"),
    path("reasons/", documents.PlanReasons.as_view(), name="plan-reasons"),
    path("loaders/", lists.LoaderList.as_view(), name="plan-loaders"),
    path("locations/", lists.LocationList.as_view(), name="plan-locations"),
    path("facilities/", lists.FacilityList.as_view(), name="plan-facilities"),
    path("resources/", lists.ResourceList.as_view(), name="plan-resources"),
    path("lots/", lists.LotList.as_view(), name="plan-lots"),
    path("demands/", lists.DemandList.as_view(), name="plan-demands"),
    path("orders/", production_lists.OrderList.as_view(), name="plan-orders"),
    path("tree/", production_lists.OrderTree.as_view(), name="plan-tree"),
    path("purchases/", production_lists.PurchaseList.as_view(), name="plan-purchases"),
    path("purchases.csv", production_lists.PurchaseFile.as_view(), name="plan-purchases-file"),
    path("operations/", production_lists.OperationList.as_view(), name="plan-operations"),
    path("work-centres/", production_lists.WorkCentreList.as_view(), name="plan-work-centres"),
    path("time-off/", production_lists.TimeOffList.as_view(), name="plan-time-off"),
    path("gantt/", documents.PlanGantt.as_view(), name="plan-gantt"),
    path("traffic/", usage.PlanTraffic.as_view(), name="plan-traffic"),
    path("waiting/", usage.PlanWaiting.as_view(), name="plan-waiting"),
    path("figures/", usage.PlanFigures.as_view(), name="plan-figures"),
    path("search/", documents.PlanSearch.as_view(), name="plan-search"),
    path("files/<str:name>", documents.PlanFile.as_view(), name="plan-file"),
]

urlpatterns = [
    path("plants/<slug:code>/site/", documents.PlantSite.as_view(), name="plant-site"),
    path("plants/<slug:code>/my-tasks/", own_tasks.OwnTaskList.as_view(), name="plant-my-tasks"),
    path("plans/", lists.PlanList.as_view(), name="plan-list"),
    path("plans/<int:pk>/", include(of_plan)),
]
