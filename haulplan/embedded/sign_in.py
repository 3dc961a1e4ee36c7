"""The first users of an installation."""

import json
from itertools import count
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.utils.crypto import get_random_string

from accounts.models import User
from haulplan.data_folder import write_private

UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"


class SignIn(NamedTuple):
    username: str
    password: str


def first_admin() -> SignIn | None:
    """Create an admin if there is none but the demo's. Its password is stored only as a hash."""
    demo = _kept_demo_sign_in()
    if User.objects.filter(is_superuser=True).exclude(username=demo.username if demo else "").exists():
        return None
    return _new_admin("admin")


def demo_admin() -> SignIn:
    """A sign-in that works. It is kept in the data folder, and no one else's account is ever touched for it."""
    kept = _kept_demo_sign_in()
    if kept:
        user = User.objects.filter(username=kept.username, is_active=True).first()
        if user and user.check_password(kept.password):
            return kept
    sign_in = _new_admin("demo")
    write_private(_demo_file(), json.dumps(sign_in._asdict()))
    return sign_in


def _new_admin(stem: str) -> SignIn:
    names = (f"{stem}{number if number > 1 else ''}" for number in count(1))
    name = next(name for name in names if not User.objects.filter(username=name).exists())
    sign_in = SignIn(name, get_random_string(16, UNMISTAKABLE))
    User.objects.create_superuser(sign_in.username, password=sign_in.password)
    return sign_in


def _demo_file() -> Path:
    return Path(settings.DATA_FOLDER, "demo-sign-in.json")


def _kept_demo_sign_in() -> SignIn | None:
    try:
        return SignIn(**json.loads(_demo_file().read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return None
