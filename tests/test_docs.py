"""The manual's links lead somewhere, and the names that it calls public are there."""

import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """Those that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_anchors_resolve(page):
    assert broken_links(page) == []


def test_a_missing_page_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    links = "[a](#a-plans-files) [b](page.md#comment) [c](gone.md) [d](https://example.com/gone)"
    page.write_text(f"# A plan's files\n\n{links}\n\n```sh\n# comment\n```\n", encoding="utf-8")
    assert broken_links(page) == ["page.md#comment", "gone.md"]


def test_every_public_name_can_be_imported():
    table = prose(ROOT / "docs/running/public.md").split("| module | names |\n|---|---|\n")[1].split("\n\n")[0]
    rows = [re.findall(r"`([\w.]+)`", line) for line in table.splitlines()]
    assert rows
    assert [
        (module, name) for module, *names in rows for name in names if not hasattr(import_module(module), name)
    ] == []
