from accounts.models import Membership, User


def member(plant, role, name=None, loader=""):
    """A new user with a role at a plant, named after the role unless told."""
    user = User.objects.create_user(name or role)
    Membership.objects.create(user=user, plant=plant, role=role, loader=loader)
    return user


def join(plant):
    """Make the user `viewer` a viewer at this plant too, and return it."""
    Membership.objects.get_or_create(user=User.objects.get(username="viewer"), plant=plant, role="viewer")
    return plant
