"""Every route, for every role, the admin of another plant, a user without rights, and nobody."""

from fnmatch import fnmatchcase

import pytest
from django.contrib import admin
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from accounts.models import Change, Membership, Token, User
from accounts.tokens import issue_token
from planning.models import Plan, Run, Webhook
from planning.services.studies import start_study
from planning.services.what_ifs import start_what_if
from plant.backdrops import store_picture
from plant.models import MODELS, Import, Plant
from plant.services import import_scenario
from tests.access.routes import ADMIN_ROUTES, ANYONE, ROUTES
from tests.maps import picture
from tests.members import member
from tests.orders import pins, store_pins
from tests.plants import every_column, yard

CODE = "guarded"
MEMBERS = {"viewer", "dispatcher", "admin", "driver"}


def walk(patterns, space="", arguments=()):
    for one in patterns:
        named = (*arguments, *one.pattern.regex.groupindex)
        if isinstance(one, URLResolver):
            yield from walk(one.url_patterns, f"{one.namespace}:" if one.namespace else space, named)
        elif one.name or space != "admin:":  # the admin's nameless routes only redirect to named ones
            yield space + (one.name or str(one.pattern)), (one, named)


FOUND = dict(walk(get_resolver().url_patterns))


def rules_of(name):
    fitting = (rules for pattern, rules in ADMIN_ROUTES.items() if fnmatchcase(name, pattern))
    return ROUTES.get(name) or next(fitting, {})


def api_methods(view):
    if not hasattr(view, "cls"):
        return set()
    methods = getattr(view, "actions", None) or [name for name in view.cls.http_method_names if hasattr(view.cls, name)]
    return {method.upper() for method in methods} - {"HEAD", "OPTIONS"}


def test_the_table_has_every_route_and_no_other():
    assert [name for name in FOUND if not rules_of(name)] == [], "add these to tests/access/routes.py"
    assert {name for name, (route, _) in FOUND.items() if api_methods(route.callback) - set(rules_of(name))} == set()
    assert set(ROUTES) <= set(FOUND)


class World:
    """A plant with a row in every table, a plan with orders, and a signed-in client for each of the cast."""

    def __init__(self):
        plan = store_pins(import_scenario(pins(), CODE))
        self.order = plan.outcomes.first().order
        self.plant = plant = import_scenario(every_column(), CODE)
        Plant.objects.filter(pk=plant.pk).update(name=CODE)
        store_picture(CODE, picture())
        users = {role: member(plant, role, loader="L1" * (role == "driver")) for role in MEMBERS}
        users["neighbour"] = member(import_scenario(yard(), "yard"), "admin", "neighbour")
        users["newcomer"] = User.objects.create_user("newcomer", is_staff=True)
        users["superuser"] = User.objects.create_superuser("superuser")
        issue_token(users["viewer"], "ERP")
        self.what_if, self.study = start_what_if(plan, at_s=0), start_study(plan, "fleet")
        self.proposal = Run.objects.create(plant=plant, kind=Run.Kind.REPLAN, parent_plan=plan, at_s=0)
        Import.objects.create(plant=plant, user=users["admin"], name="a.zip", size=0, state=Import.State.FAILED)
        self.rows = {
            Plant: plant,
            Webhook: plant.webhooks.create(url="http://127.0.0.1:0/never-sent", events=[]),
            Plan: plan,
            Run: plan.run,
            User: users["viewer"],
            Membership: users["viewer"].memberships.get(),
            Token: Token.objects.get(),
            Change: plant.history.first(),
        }
        self.clients = {"anonymous": Client(), **{name: Client() for name in users}}
        for name, user in users.items():
            self.clients[name].force_login(user)

    def row(self, name):
        if name in ("what-if", "study", "api:study-detail"):
            return self.what_if if name == "what-if" else self.study
        if "proposal" in name:
            return self.proposal
        models = {f"admin:{model._meta.app_label}_{model._meta.model_name}_": model for model in admin.site._registry}
        models |= {f"api:stored-{table}-": model for table, model in MODELS.items()}
        models |= {
            "import-": Import,
            "api:webhook-": Webhook,
            "api:run-": Run,
            "run": Run,
            "revoke-token": Token,
            "admin:auth_user": User,
            "": Plan,
        }
        model = next(model for start, model in models.items() if name.startswith(start))
        return self.rows.get(model) or model.objects.filter(plant=self.plant).first()

    def address(self, name):
        route, arguments = FOUND[name]
        if not route.name:
            return f"/{name}"
        known = {"code": CODE, "ending": "zip", "name": "tasks.csv", "app_label": "plant", "content_type_id": 1}
        query = {"order": self.order} if name in ("plan-order", "api:plan-tree") else {}
        if name == "admin:autocomplete":
            query = {"app_label": "plant", "model_name": "stock", "field_name": "location", "plant": self.plant.pk}
        given = {argument: known.get(argument) or self.row(name).pk for argument in arguments}
        return reverse(name, kwargs=given, query=query)

    def ask(self, who, method, address):
        """A request that leaves no trace. Its body matters only where it names the plant."""
        client = self.clients[who]
        cookies = client.cookies.output(attrs=[], header="", sep=";")
        with transaction.atomic():
            answer = client.generic(method, address, f'{{"plant": "{CODE}"}}', "application/json")
            transaction.set_rollback(True)
        client.cookies.clear()
        client.cookies.load(cookies)
        return answer


def outcome(name, answer):
    target = answer.get("Location", "")
    if answer.status_code == 401 or target.startswith(("/sign-in/", "/admin/login/")):
        return "sign in"
    if answer.status_code == 404 or (target == "/admin/" and name not in ("admin:login", "admin:logout")):
        return "hidden"
    if answer.status_code == 400 and b"There is no plant" in answer.content:
        return "hidden"
    return "forbidden" if answer.status_code == 403 else "let in" if answer.status_code < 500 else "broken"


def refusals(name, who):
    if who == "anonymous":
        return {"sign in"}
    if name.startswith("admin:"):  # its sign-in page then answers 403
        return {"sign in", "forbidden", "hidden"}
    if name == "revoke-token" or (who not in MEMBERS and (FOUND[name][1] or name == "api:run-list")):
        return {"hidden"}
    return {"forbidden"}


@pytest.mark.django_db
def test_each_route_lets_in_those_whom_the_table_names_and_tells_others_nothing():
    world, wrong = World(), []
    for name in FOUND:
        address = world.address(name)
        for method, allowed in rules_of(name).items():
            for who in sorted(ANYONE):
                answer = world.ask(who, method, address)
                found = outcome(name, answer)
                if found not in ({"let in"} if who in allowed else refusals(name, who)):
                    wrong.append(f"{method} {address} as {who}: {found} ({answer.status_code})")
                is_outsider = who not in MEMBERS | {"superuser"}
                if is_outsider and answer.status_code == 200 and CODE.encode() in answer.getvalue():
                    wrong.append(f"{method} {address} shows the plant to {who}")
                if not answer["Content-Security-Policy"].startswith("default-src 'self';"):
                    wrong.append(f"{method} {address} has no content policy")
    assert not wrong, "\n".join(wrong)
