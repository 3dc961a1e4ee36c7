from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path
from django.views.generic import RedirectView
from django.views.i18n import JavaScriptCatalog

from frontend.views import account, changes, dispatching, drivers, history, maps, nightly, plants, production

urlpatterns = [
    path("", plants.home, name="home"),
    path("sign-in/", LoginView.as_view(redirect_authenticated_user=True), name="login"),
    path("sign-out/", LogoutView.as_view(), name="logout"),
    path("account/password/", account.password, name="password"),
    path("account/tokens/", account.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke-token"),
    path("upload/", plants.upload, name="upload"),
    path("plants/<slug:code>/", maps.plant_map, name="plant"),
    path("plants/<slug:code>/orders/", production.orders, name="orders"),
    path("plants/<slug:code>/operations/", production.operations, name="operations"),
    path("plants/<slug:code>/purchases/", production.purchases, name="purchases"),
    path("plants/<slug:code>/plans/", history.plans, name="plans"),
    path("plants/<slug:code>/runs/", history.runs, name="runs"),
    path("plants/<slug:code>/nightly/", nightly.nightly, name="nightly"),
    path("plants/<slug:code>/data/", plants.data, name="data"),
    path("plants/<slug:code>/history/", changes.changes, name="history"),
    path("plants/<slug:code>/my-tasks/", drivers.my_tasks, name="my-tasks"),
    path("plans/<int:pk>/", maps.plant_map, name="plan"),
    path("plans/<int:pk>/orders/", production.orders, name="plan-orders"),
    path("plans/<int:pk>/order/", production.order, name="plan-order"),
    path("plans/<int:pk>/operations/", production.operations, name="plan-operations"),
    path("plans/<int:pk>/purchases/", production.purchases, name="plan-purchases"),
    path("plants/<slug:code>/event/", dispatching.event, name="event"),
    path("plants/<slug:code>/proposals/", dispatching.proposals, name="proposals"),
    path("proposals/<int:pk>/", dispatching.proposal, name="proposal"),
    path("runs/<int:pk>/", history.run, name="run"),
    path("translations.js", JavaScriptCatalog.as_view(packages=["frontend"]), name="translations"),
    path("favicon.ico", RedirectView.as_view(url="/static/frontend/logo.svg")),
]
