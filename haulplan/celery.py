"""The Celery app: `celery -A haulplan worker` and `celery -A haulplan beat` find it here."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "haulplan.settings")

app = Celery("haulplan")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["planning", "plant"])
app.set_default()  # for the web server's threads as well
