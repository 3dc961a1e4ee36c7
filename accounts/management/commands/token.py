from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from accounts.models import User
from accounts.tokens import BadName, issue_token


class Command(BaseCommand):
    help = "Create, list or revoke a user's API tokens."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        for action, text in (("create", "print a new token"), ("list", "list the tokens"), ("revoke", "end a token")):
            one = actions.add_parser(action, help=text)
            one.add_argument("user", help="the user's name")
            if action != "list":
                one.add_argument("name", help="the token's name")

    def handle(self, *args: Any, action: str, user: str, name: str = "", **options: Any) -> None:
        if not (owner := User.objects.filter(username=user).first()):
            raise CommandError(f"There is no user '{user}'.")
        if action == "create":
            try:
                self.stdout.write(issue_token(owner, name))
            except BadName as error:
                raise CommandError(str(error)) from error
        elif action == "list":
            for token in owner.tokens.all():
                use = f"last used {token.last_used_at:%Y-%m-%d %H:%M} UTC" if token.last_used_at else "never used"
                self.stdout.write(f"{token.name}\t{token.prefix}…\t{use}")
        elif not owner.tokens.filter(name=name).delete()[0]:
            raise CommandError(f"The user '{user}' has no token '{name}'.")
