"""A user's own password and API tokens."""

from typing import cast

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from accounts.models import User
from accounts.tokens import BadName, issue_token
from frontend.views.pages import personal_page, show


@sensitive_post_parameters()
@personal_page
def password(request: HttpRequest) -> HttpResponse:
    form = PasswordChangeForm(cast(User, request.user), request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return show(request, "password", None, form=form)
    update_session_auth_hash(request, form.save())
    messages.success(request, _("Your password is changed, and your other sessions are signed out."))
    return redirect("home")


@personal_page
def tokens(request: HttpRequest) -> HttpResponse:
    user, secret, error = cast(User, request.user), "", ""
    if request.method == "POST":  # answered without a redirect, which would have to keep the secret somewhere
        try:
            secret = issue_token(user, request.POST.get("name", ""))
        except BadName as bad:
            error = str(bad)
    return show(request, "tokens", None, tokens=user.tokens.all(), secret=secret, error=error)


@personal_page
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(cast(User, request.user).tokens, pk=pk)
    token.delete()
    messages.success(request, _("The token “%s” is revoked.") % token.name)
    return redirect("tokens")
