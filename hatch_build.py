"""Compiles the translations, so that nobody needs GNU gettext, and puts the templates into the wheel."""

from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for source in Path(self.root, "haulplan", "locale").rglob("*.po"):
            with source.open("rb") as texts, source.with_suffix(".mo").open("wb") as compiled:
                write_mo(compiled, read_po(texts))
        if version != "editable":  # an editable install would get a copy, which goes stale
            build_data["force_include"][str(Path(self.root, "templates"))] = "haulplan/templates"
