"""A study's answers in sentences."""

from django.template.defaultfilters import floatformat
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planning.engine.scenario import Settings
from planning.engine.wording import render
from planning.studies.curve import Curve
from planning.studies.remedies import Remedy
from planning.studies.trials import Figures


def fleet_answer(curve: Curve) -> list[str]:
    """The answer, and then what a smaller and a larger fleet would do."""
    own, too_few, better = curve.points[curve.fleet], curve.too_few, curve.better
    facts = {"fleet": curve.fleet, "enough": curve.enough, "work": _work(curve.points[curve.enough], own)}
    if curve.enough < curve.fleet:
        answer = _("%(enough)s of the %(fleet)s loaders would do: as much is on time, for %(work)s.")
    elif curve.least == curve.fleet:
        answer = _("No loader can be spared: each is the only one that can carry something.")
    elif too_few is None:
        answer = _("No smaller fleet has been tried yet.")
    else:
        answer = _("No smaller fleet that was tried does as well as the %(fleet)s loaders.")
    sentences = [answer % facts]
    if too_few is not None:
        sentences.append(_against(too_few, curve.points[too_few], own))
        if too_few < curve.enough - 1:
            untried = _("Sizes between %(few)s and %(enough)s have not been tried.")
            sentences.append(untried % {"few": too_few, "enough": curve.enough})
    elif curve.enough == curve.least < curve.fleet and curve.least > 1:
        sentences.append(_("With fewer, something could be carried by no loader."))
    if better:
        sentences.append(_against(better, curve.points[better], own))
    elif (most := max(curve.points)) > curve.fleet:
        sentences.append(_("A fleet of %(size)s does no better on time.") % {"size": most})
    return sentences


def _work(point: Figures, own: Figures) -> str:
    percent = round(100 * (point.tonne_km / own.tonne_km - 1), 1) if own.tonne_km else 0
    if not percent:
        return _("the same tonne-km")
    text = _("%(share)s%% more tonne-km") if percent > 0 else _("%(share)s%% fewer tonne-km")
    return text % {"share": floatformat(abs(percent), -1)}


def _against(size: int, point: Figures, own: Figures) -> str:
    orders, demands = point.orders_on_time - own.orders_on_time, own.missed - point.missed
    count = abs(orders or demands)
    if orders < 0 or (not orders and demands < 0):
        text = (
            ngettext("With %(size)s, %(n)s more order is late.", "With %(size)s, %(n)s more orders are late.", count)
            if orders
            else ngettext(
                "With %(size)s, %(n)s more demand is missed.", "With %(size)s, %(n)s more demands are missed.", count
            )
        )
    elif orders > 0 <= demands:
        text = ngettext(
            "With %(size)s, %(n)s more order is on time.", "With %(size)s, %(n)s more orders are on time.", count
        )
    elif demands > 0:
        text = ngettext("With %(size)s, %(n)s more demand is met.", "With %(size)s, %(n)s more demands are met.", count)
    else:
        text = _("With %(size)s, more orders are on time, but more demands are missed.")
    return text % {"size": size, "n": floatformat(count, "0g")}


def remedy_sentence(remedy: Remedy, clock: Settings) -> str:
    facts = {"remedy": render(remedy.title, clock, _), "met": len(remedy.meets), "total": len(remedy.meant_for)}
    if remedy.for_orders and len(remedy.meant_for) == 1:
        return _("%(remedy)s: order %(order)s is on time.") % {**facts, "order": remedy.meant_for[0]}
    if remedy.for_orders:
        return _("%(remedy)s: brings %(met)s of these %(total)s orders on time.") % facts
    if len(remedy.meant_for) == 1:
        return _("%(remedy)s: meets %(demand)s.") % {**facts, "demand": remedy.meant_for[0]}
    return _("%(remedy)s: meets %(met)s of these %(total)s.") % facts
