"""Messages in the reader's language, for code that runs without Django. Both read the same catalogue.

`phrase("Row {row} has {count:,} cells.", row=3, count=1200)` translates a text and fills in its gaps. A table's or a
column's `help` is in the catalogue without a mark; show it as `gettext(column.help)`.
"""

import gettext as gnu
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

LANGUAGES = {"en": "English", "ru": "Русский"}
CATALOGUES = Path(__file__).parents[2] / "haulplan" / "locale"

_SIGNS = {"ru": str.maketrans({",": "\u00a0", ".": ","})}
_chosen: ContextVar[str] = ContextVar("language", default="")
_ask: Callable[[], str | None] = str


def follow(ask: Callable[[], str | None]) -> None:
    """Take the language from `ask`, as the application does from each request."""
    global _ask
    _ask = ask


@contextmanager
def speaking(code: str) -> Iterator[None]:
    token = _chosen.set(code)
    try:
        yield
    finally:
        _chosen.reset(token)


def language() -> str:
    return _chosen.get() or _ask() or "en"


@cache
def _catalogue(code: str) -> gnu.NullTranslations:
    return gnu.translation("django", CATALOGUES, [code], fallback=True)


def gettext(text: str) -> str:
    return text and _catalogue(language()).gettext(text)


def gettext_noop(text: str) -> str:
    """Mark a text that is translated later."""
    return text


def ngettext(one: str, many: str, count: int) -> str:
    return _catalogue(language()).ngettext(one, many, count)


def local_number(text: str) -> str:
    """A number that is written with English signs, like 1,200.5, in those of the reader."""
    return text.translate(_SIGNS.get(language(), {}))


class _Filler(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return local_number(text) if isinstance(value, int | float) else text


def fill(template: str, /, **facts: object) -> str:
    """`str.format`, with numbers as the reader writes them."""
    return _Filler().vformat(template, (), facts)


def phrase(template: str, /, **facts: object) -> str:
    return fill(gettext(template), **facts) if facts else gettext(template)
