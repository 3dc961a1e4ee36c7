"""Giving and taking roles, with a line in the history for each."""

from django.db import transaction

from accounts.history import record_row
from accounts.models import Membership, Role, User
from plant.models import Plant

TABLE = "members"


@transaction.atomic
def save_member(member: Membership, by: User | None) -> None:
    old = Membership.objects.filter(pk=member.pk).values("role", "loader").first()
    member.save()
    record_row(member.plant, by, TABLE, member.user.username, old, {"role": member.role, "loader": member.loader})


@transaction.atomic
def remove_member(member: Membership, by: User | None) -> None:
    record_row(member.plant, by, TABLE, member.user.username, {"role": member.role, "loader": member.loader}, None)
    member.delete()


def appoint_founder(plant: Plant, founder: User) -> None:
    save_member(Membership(plant=plant, user=founder, role=Role.ADMIN), founder)
