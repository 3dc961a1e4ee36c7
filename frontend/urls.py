from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path
from django.views.generic import RedirectView
from django.views.i18n import JavaScriptCatalog

from frontend.views import history, maps, plants
from frontend.views.pages import with_content_policy

urlpatterns = [
    path("", plants.home, name="home"),
    path("sign-in/", with_content_policy(LoginView.as_view(redirect_authenticated_user=True)), name="login"),
    path("sign-out/", LogoutView.as_view(), name="logout"),
    path("upload/", plants.upload, name="upload"),
    path("plants/<slug:code>/", maps.plant_map, name="plant"),
    path("plants/<slug:code>/plans/", history.plans, name="plans"),
    path("plants/<slug:code>/runs/", history.runs, name="runs"),
    path("plants/<slug:code>/data/", plants.data, name="data"),
    path("plans/<int:pk>/", maps.plan_map, name="plan"),
    path("runs/<int:pk>/", history.run, name="run"),
    path("translations.js", JavaScriptCatalog.as_view(packages=["frontend"]), name="translations"),
    path("favicon.ico", RedirectView.as_view(url="/static/frontend/logo.svg")),
]
