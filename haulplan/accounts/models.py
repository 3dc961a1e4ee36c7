from django.contrib.auth.models import AbstractUser


class User(AbstractUser):
    """The project's own user, because Django cannot change the user model of a database that is in use."""
