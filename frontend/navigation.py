"""The top bar's links to a plant's pages."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from accounts.rights import Right
from planning.models import Plan
from plant.models import Plant


class Link(NamedTuple):
    label: Promise
    route: str  # takes the plant's code
    pages: tuple[str, ...] = ()  # the templates that count as this page, if not the one named like the route
    plan_route: str = ""  # takes a plan's number, and keeps a plan open that is not the published one
    right: Right = Right.READ


# The links under None stand in the bar itself, the others in a menu of that name.
GROUPS: dict[Promise | None, list[Link]] = {
    None: [
        Link(_("Live"), "live"),
        Link(_("Map"), "plant", ("map",), "plan"),
        Link(_("Timeline"), "timeline", plan_route="plan-timeline"),
    ],
    _("Shift"): [
        Link(_("Figures"), "figures", plan_route="plan-figures"),
        Link(_("Report an event"), "event", right=Right.DISPATCH),
        Link(_("Proposals"), "proposals", ("proposals", "proposal")),
        Link(_("Drivers"), "drivers", ("drivers", "my_tasks", "shift_sheets")),
        Link(_("Shop floor"), "shop-floor"),
        Link(_("Ledger"), "ledger"),
    ],
    _("Production"): [
        Link(_("Orders"), "orders", ("orders", "order"), "plan-orders"),
        Link(_("Operations"), "operations", plan_route="plan-operations"),
        Link(_("Purchases"), "purchases", plan_route="plan-purchases"),
    ],
    _("Planning"): [
        Link(_("Plans"), "plans"),
        Link(_("Runs"), "runs", ("runs", "run")),
        Link(_("Nightly"), "nightly"),
    ],
    _("What-if"): [
        Link(_("Try changes"), "what-ifs", ("what_ifs", "what_if"), "plan-what-ifs"),
        Link(_("Fleet size"), "fleet", plan_route="plan-fleet"),
        Link(_("Remedies"), "remedies", plan_route="plan-remedies"),
        Link(_("Side by side"), "side-by-side", plan_route="plan-side-by-side"),
    ],
    _("Data"): [
        Link(_("Tables"), "data"),
        Link(_("Import"), "import", ("import", "import_job"), right=Right.ADMINISTER),
        Link(_("Map editor"), "editor", right=Right.ADMINISTER),
        Link(_("Health"), "health"),
        Link(_("Site"), "site", right=Right.ADMINISTER),
        Link(_("Webhooks"), "webhooks", right=Right.ADMINISTER),
        Link(_("History"), "history", ("changes",)),
        Link(_("First steps"), "first-steps", right=Right.ADMINISTER),
    ],
}


def top_bar(page: str, plant: Plant, plan: Plan | None, rights: Collection[Right]) -> list[dict[str, Any]]:
    """The groups with the links that these rights allow."""

    def shown(link: Link) -> dict[str, Any]:
        if link.plan_route and plan and not plan.is_published:
            url = reverse(link.plan_route, args=[plan.pk])
        else:
            url = reverse(link.route, args=[plant.code])
        return {"label": link.label, "url": url, "is_current": page in (link.pages or [link.route.replace("-", "_")])}

    allowed = {name: [shown(link) for link in links if link.right in rights] for name, links in GROUPS.items()}
    return [
        {"name": name, "links": links, "is_current": any(link["is_current"] for link in links)}
        for name, links in allowed.items()
        if links
    ]
