"""Searching and sorting that give the same on both databases, whatever their locale."""

import re
from collections.abc import Iterable
from typing import Any

from django.db.models import CharField, F, TextField
from django.db.models.lookups import IContains, Regex


@CharField.register_lookup
@TextField.register_lookup
class ContainsInAnyCase(IContains):
    """SQLite knows the cases of Latin letters only, and so does PostgreSQL in the locale C."""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return super().as_sql(compiler, connection)
        return compiler.compile(Regex(self.lhs, "".join(map(_in_any_case, self.rhs))))


def _in_any_case(sign: str) -> str:
    cases = sorted({case for case in (sign, sign.lower(), sign.upper()) if len(case) == 1})
    return f"[{''.join(cases)}]" if len(cases) > 1 else re.escape(sign)


def with_empty_as_greatest(ordering: Iterable[Any]) -> list[Any]:
    """Terms for `order_by`. SQLite would take an empty value for the least, and PostgreSQL for the greatest."""

    def placed(name: str) -> Any:
        if name.removeprefix("-") in ("pk", "id"):  # never empty, and SQLite would no longer use its index
            return name
        return F(name[1:]).desc(nulls_first=True) if name.startswith("-") else F(name).asc(nulls_last=True)

    return [placed(term) if isinstance(term, str) else term for term in ordering]
