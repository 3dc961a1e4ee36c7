import json
import time
import urllib.request
from collections.abc import Iterator
from http.client import HTTPException
from itertools import count
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit

LOOPBACK = ("127.0.0.1", "localhost", "::1")
TRIES = 4
TIMEOUT_S = 60


class ApiFailed(Exception):
    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class Client:
    """Every request of a simulation is safe to repeat, so one that fails in passing is."""

    def __init__(self, url: str, token: str) -> None:
        self.url, self._token = url.rstrip("/"), token
        is_local = urlsplit(url).hostname in LOOPBACK
        self._open = urllib.request.build_opener(urllib.request.ProxyHandler({} if is_local else None)).open

    def ask(self, path: str, body: object = None, method: str | None = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", data, headers, method=method)
        request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        for attempt in range(TRIES):
            pause_s = 0.5 * attempt
            try:
                with self._open(request, timeout=TIMEOUT_S) as answer:
                    return json.loads(answer.read() or "null")
            except HTTPError as error:
                failure = ApiFailed(
                    f"{path} answered {error.code}: {error.read(500).decode(errors='replace')}", error.code
                )
                if error.code not in (429, 502, 503):
                    break
                if (asked := error.headers.get("Retry-After", "")).isdigit():
                    pause_s = int(asked)
            except (OSError, HTTPException, ValueError) as error:
                failure = ApiFailed(f"No Haulplan answers at {self.url} ({error}). Start it, or give --url.")
            time.sleep(pause_s)
        raise failure

    def rows(self, path: str) -> Iterator[dict[str, Any]]:
        for number in count(1):
            page = self.ask(f"{path}?page_size=1000&page={number}")
            yield from page["results"]
            if not page["next"]:
                return
