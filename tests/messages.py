"""Gathers the texts of Python, templates and JavaScript into the catalogues. See docs/developing/contributing.md."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

from plant.tables import SETTINGS, TABLES
from plant.tables.words import CATALOGUES, LANGUAGES

ROOT = Path(__file__).parents[1]
FOLDERS = ("plant", "planning", "frontend", "templates", "accounts", "haulplan")
DOMAINS = ("django", "djangojs")
TRANSLATED = [code for code in LANGUAGES if code != "en"]

# What the first arguments of each mark are: a context, a text, its plural.
MARKS = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop", "phrase", "worded", "_refusal"), "t"),
    **dict.fromkeys(("ngettext", "ngettext_lazy"), "tp"),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), "ct"),
    **dict.fromkeys(("npgettext", "npgettext_lazy"), "ctp"),
}
_STRING = r"""u?(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
_CALL = re.compile(rf"\b({'|'.join(MARKS)})\(\s*({_STRING}(?:\s*[,+]\s*{_STRING})*)")


def _calls(python: str) -> Iterator[Message]:
    calls = (node for node in ast.walk(ast.parse(python)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        roles = MARKS.get(getattr(call.func, "id", None) or getattr(call.func, "attr", ""), "")
        given = {role: getattr(one, "value", None) for role, one in zip(roles, call.args, strict=False)}
        if given and all(isinstance(text, str) for text in given.values()):
            yield Message((given["t"], given["p"]) if "p" in given else given["t"], context=given.get("c"))


def _marked(path: Path) -> Iterator[Message]:
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        if re.search("gettext|phrase|worded|_refusal", source):
            yield from _calls(source)
        return
    for mark, arguments in _CALL.findall(templatize(source) if path.suffix == ".html" else source):
        texts = re.sub(rf"({_STRING})(?:\s*\+)?", r"\1", arguments)
        yield from _calls(f"{mark}({texts})")


def _declared() -> Iterator[str]:
    yield from (table.help for table in TABLES.values())
    for column in (
        *SETTINGS.values(),
        *(column for table in TABLES.values() for column in (*table.columns, *table.shorthands, *table.unplanned)),
    ):
        yield from (column.help, column.kind.value, column.unit, column.if_empty)


def extract(domain: str) -> list[Message]:
    patterns = ("*.py", "*.html") if domain == "django" else ("*.js",)
    paths = (path for name in FOLDERS for pattern in patterns for path in sorted((ROOT / name).rglob(pattern)))
    found = [Message(text) for text in _declared() if re.match("[A-Za-z]", text)] if domain == "django" else []
    return found + [message for path in paths for message in _marked(path)]


def path_of(language: str, domain: str) -> Path:
    return CATALOGUES / language / "LC_MESSAGES" / f"{domain}.po"


def updated(language: str, domain: str) -> Catalog:
    """The texts that the source has now, with the translations that the stored catalogue has for them."""
    stored = Catalog(language)
    if path_of(language, domain).exists():
        with path_of(language, domain).open("rb") as file:
            stored = read_po(file)
    catalogue = Catalog(
        language,
        header_comment="# Haulplan's texts. `make messages` brings this file up to date.",
        project="Haulplan",
        version="1",
        msgid_bugs_address="-",
        last_translator="-",
        language_team="-",
        creation_date=stored.creation_date,
        revision_date=stored.creation_date,
        fuzzy=False,
    )
    for message in extract(domain):
        catalogue.add(message.id, context=message.context)
    for message in list(catalogue)[1:]:
        known = stored.get(message.id, message.context)
        if known and known.id == message.id and not known.fuzzy:
            message.string = known.string
    return catalogue


def forms(text: str | tuple[str, ...] | None) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (text or "",)


def untranslated(catalogue: Catalog) -> list[Message]:
    return [message for message in catalogue if message.id and not all(forms(message.string))]


def save(catalogue: Catalog, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        write_po(file, catalogue, width=120)


def main() -> None:
    missing = 0
    for language in TRANSLATED:
        for domain in DOMAINS:
            catalogue, path = updated(language, domain), path_of(language, domain)
            save(catalogue, path)
            for message in untranslated(catalogue):
                missing += 1
                print(f"{path.relative_to(ROOT)}: {forms(message.id)[0]!r}")
    print(f"Texts without a translation: {missing}")


if __name__ == "__main__":
    main()
