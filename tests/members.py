from haulplan.accounts.models import Membership, User


def member(plant, role, name=None, loader=""):
    """A new user with a role at a plant, named after the role unless told."""
    user = User.objects.create_user(name or role)
    Membership.objects.create(user=user, plant=plant, role=role, loader=loader)
    return user
