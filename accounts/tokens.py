"""API tokens. A secret is random and long, so a fast hash keeps it as safe as a slow one would."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed

from accounts.models import Token, User

MARK = "hpl_"  # lets a scanner for secrets tell what it has found
NAME_LENGTH = 100
USE_NOTED_EVERY = timedelta(minutes=1)  # or each read would be a write


class BadName(ValueError):
    pass


def issue_token(user: User, name: str) -> str:
    """Store a new token and return its secret, which cannot be read again. Raises `BadName`."""
    name, secret = name.strip(), MARK + secrets.token_urlsafe(32)
    if not (0 < len(name) <= NAME_LENGTH and name.isprintable()):
        raise BadName(_("A token's name is 1 to %d printable characters.") % NAME_LENGTH)
    try:
        with transaction.atomic():
            Token.objects.create(user=user, name=name, prefix=secret[: len(MARK) + 6], digest=_digest(secret))
    except IntegrityError as error:
        raise BadName(_("There is a token named “%s” already. Revoke it, or choose another name.") % name) from error
    return secret


def bearer_secret(request: HttpRequest) -> str | None:
    scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def find_token(secret: str) -> Token | None:
    return Token.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Any) -> tuple[User, Token] | None:
        if (secret := bearer_secret(request)) is None:
            return None
        if not (token := find_token(secret)):
            raise AuthenticationFailed(_("This token is unknown or revoked, or its user is not active."))
        now = timezone.now()
        if not token.last_used_at or now - token.last_used_at > USE_NOTED_EVERY:
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token

    def authenticate_header(self, request: Any) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
