"""The web server, on a thread of the command's own process."""

import errno
import ipaddress
import os
import socket
import sys
import threading

import waitress
from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application

from plant.tables.limits import MAX_UPLOAD_BYTES

MOST_CONNECTIONS = 2000  # a browser keeps up to six open
MOST_CONNECTIONS_ON_WINDOWS = 500  # whose `select` takes 512 sockets
OTHER_FILES = 100


class WebServer:
    """Takes its port at once, so that a taken one is found before anything else is started."""

    def __init__(self, host: str, port: int) -> None:
        self._socket = _listen(host, port)
        bound, self._port = self._socket.getsockname()[:2]
        self._ip = ipaddress.ip_address(bound)
        self._name = socket.gethostname() if self._ip.is_unspecified else f"[{host}]" if ":" in host else host

    @property
    def address(self) -> str:
        return f"http://{self._name}:{self._port}/"

    @property
    def is_public(self) -> bool:
        return not self._ip.is_loopback

    def start(self) -> None:
        # A server on every interface is called by names that it cannot know, unless it has been told them.
        any_name = self._ip.is_unspecified and not os.environ.get("HAULPLAN_ALLOWED_HOSTS")
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "*" if any_name else self._name]
        server = waitress.create_server(
            get_wsgi_application(),
            sockets=[self._socket],
            threads=8,
            ident="Haulplan",
            max_request_body_size=MAX_UPLOAD_BYTES + 1,
            clear_untrusted_proxy_headers=not (settings.PROXIES or settings.SECURE_PROXY_SSL_HEADER),
            connection_limit=_room_for_connections(),
            asyncore_use_poll=True,  # where there is one; `select` fails beyond descriptor 1023
        )
        threading.Thread(target=server.run, name="web", daemon=True).start()


def _room_for_connections() -> int:
    """Ask the system for enough open files. It begins with 256 on macOS, and often with 1,024 on Linux."""
    if sys.platform == "win32":
        return MOST_CONNECTIONS_ON_WINDOWS
    import resource

    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 3 * MOST_CONNECTIONS  # a large request and a large answer each wait in a file
    if ceiling != resource.RLIM_INFINITY:
        wanted = min(wanted, ceiling)
    if allowed != resource.RLIM_INFINITY and allowed < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, ceiling))
    return min(MOST_CONNECTIONS, wanted - OTHER_FILES)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise CommandError(f"--port must be between 0 and 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} on {host} is taken. Stop the program that uses it, or choose another with --port."
            ) from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error
