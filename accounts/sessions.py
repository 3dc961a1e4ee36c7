from django.contrib.sessions.models import Session
from django.db.models.functions import Now


def clear_expired_sessions() -> None:
    """Django only refuses an expired sign-in, and keeps its row for ever."""
    if (expired := Session.objects.filter(expire_date__lt=Now())).exists():  # or SQLite would wait for its lock
        expired.delete()
