from django.urls import path

from planning.api.ledger import balances, entries, live

urlpatterns = [
    path("ledger/", entries.LedgerView.as_view(), name="plant-ledger"),
    path("ledger/batch/", entries.BatchView.as_view(), name="plant-ledger-batch"),
    path("ledger/as-planned/", entries.AsPlannedView.as_view(), name="plant-ledger-as-planned"),
    path("live/", live.LiveView.as_view(), name="plant-live"),
    path("next-tasks/", live.NextTasksView.as_view(), name="plant-next-tasks"),
    path("clock/", live.ClockView.as_view(), name="plant-clock"),
    path("current-stock/", balances.CurrentStockList.as_view(), name="plant-current-stock"),
    path("progress/", balances.ProgressList.as_view(), name="plant-progress"),
]
