"""Short forms of the checks that the database makes on master data."""

from django.db.models import BaseConstraint, CheckConstraint, F, Q, UniqueConstraint


def positive(*columns: str) -> list[BaseConstraint]:
    return [CheckConstraint(condition=Q((f"{name}__gt", 0)), name=f"%(class)s_{name}_positive") for name in columns]


def not_negative(*columns: str) -> list[BaseConstraint]:
    return [CheckConstraint(condition=Q((f"{name}__gte", 0)), name=f"%(class)s_{name}_from_zero") for name in columns]


def given(*columns: str) -> list[BaseConstraint]:
    return [CheckConstraint(condition=~Q((name, "")), name=f"%(class)s_{name}_given") for name in columns]


def in_order(first: str, second: str) -> CheckConstraint:
    return CheckConstraint(condition=Q((f"{first}__lte", F(second))), name=f"%(class)s_{first}_first")


def both_or_neither(first: str, second: str) -> CheckConstraint:
    neither, both = (Q((f"{first}__isnull", empty), (f"{second}__isnull", empty)) for empty in (True, False))
    return CheckConstraint(condition=neither | both, name=f"%(class)s_{first}_paired")


def one_of(*columns: str) -> CheckConstraint:
    each = (Q(*((f"{name}__isnull", name != chosen) for name in columns)) for chosen in columns)
    return CheckConstraint(condition=Q(*each, _connector=Q.OR), name="%(class)s_names_one")


def keyed_by_code() -> list[BaseConstraint]:
    return [UniqueConstraint(fields=["plant", "code"], name="%(class)s_code_unique"), *given("code")]
