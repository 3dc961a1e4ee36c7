"""Where a webhook may go, and one signed request to it, as the Standard Webhooks specification has it."""

import base64
import hmac
import re
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPSConnection
from ipaddress import ip_address
from urllib.parse import SplitResult, unquote, urlsplit

from django.conf import settings
from django.http.request import validate_host
from django.utils.translation import gettext as _

from planning.models import WebhookMessage
from planning.models.webhooks import SECRET_PREFIX

TIMEOUT_S = 15


class BadWebhook(ValueError):
    """The text says why."""


def check_url(url: str) -> SplitResult:
    """Raises `BadWebhook`."""
    try:
        parts = urlsplit(url)
        is_sound = re.fullmatch("[!-~]+", url) and parts.scheme in ("http", "https") and parts.port != 0
        host = (parts.hostname or "").encode("idna").decode()
    except ValueError:
        is_sound = False
    if not is_sound or not host:
        raise BadWebhook(
            _("Write an address like https://erp.example.com/haulplan, in Latin letters and with no spaces.")
        )
    if not validate_host(host, settings.WEBHOOK_HOSTS):
        raise BadWebhook(_("This installation sends webhooks only to: %s.") % ", ".join(settings.WEBHOOK_HOSTS))
    return parts


def is_link_local(address: str) -> bool:
    """An ERP is mostly on a private network, but never here, where a cloud hands out the machine's credentials."""
    ip = ip_address(address)
    return (getattr(ip, "ipv4_mapped", None) or ip).is_link_local


def post(message: WebhookMessage, timestamp: int) -> int:
    """The status of the answer, whose redirect is not followed. Raises `BadWebhook`, `OSError` and `HTTPException`."""
    url, body = check_url(message.webhook.url), message.body.encode()
    key = base64.b64decode(message.webhook.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(key, f"{message.key}.{timestamp}.".encode() + body, "sha256")
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Haulplan",
        "webhook-id": str(message.key),
        "webhook-timestamp": str(timestamp),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    if url.username:
        sign_in = f"{unquote(url.username)}:{unquote(url.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(sign_in.encode()).decode()}"
    kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
    with closing(kind(url.hostname or "", url.port or kind.default_port, timeout=TIMEOUT_S)) as connection:
        connection.connect()
        if is_link_local(connection.sock.getpeername()[0]):  # of the peer, since a name may lead anywhere
            raise BadWebhook(_("Webhooks are not sent to link-local addresses."))
        with _cut_off(connection.sock):
            connection.request("POST", (url.path or "/") + (url.query and f"?{url.query}"), body, headers)
            return connection.getresponse().status


@contextmanager
def _cut_off(line: socket.socket) -> Iterator[None]:
    """A socket's own timeout begins anew with every byte, so an answer that trickles in would hold a worker."""
    is_cut = threading.Event()

    def cut() -> None:
        is_cut.set()
        with suppress(OSError):
            socket.socket.shutdown(line, socket.SHUT_RDWR)  # below TLS, which the reading thread is inside

    timer = threading.Timer(TIMEOUT_S, cut)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        if is_cut.is_set():
            raise TimeoutError("timed out")
