"""How few loaders would do, and remedies for the error log. Each page shows a plan's latest study."""

import json
from dataclasses import asdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from accounts.rights import Right, may
from frontend.views.pages import page, plant_and_plan, show
from planning.engine.wording import render
from planning.models import Plan, Run, Study
from planning.models.studies import Question
from planning.services.replans import are_dispatched
from planning.services.studies import has_troubles, latest_study, read_curve, read_findings
from planning.services.study_words import fleet_answer, remedy_sentence
from planning.studies.remedies import Findings, Remedy
from plant.models import Plant


@page(Right.READ)
def fleet(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    return _fleet(request, plant, plan, latest_study(plan, Question.FLEET) if plan else None)


@page(Right.READ)
def remedies(request: HttpRequest, **address: Any) -> HttpResponse:
    plant, plan = plant_and_plan(**address)
    demand = request.GET.get("demand", "")
    return _remedies(request, plant, plan, latest_study(plan, Question.REMEDIES, demand) if plan else None, demand)


@page(Right.READ, pk_of=Run)
def study(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Study.objects.select_related("run", "plan__plant", "plan__run"), pk=pk)
    if found.question == Question.FLEET:
        return _fleet(request, found.plan.plant, found.plan, found)
    return _remedies(request, found.plan.plant, found.plan, found, found.demand)


def _fleet(request: HttpRequest, plant: Plant, plan: Plan | None, found: Study | None) -> HttpResponse:
    context: dict[str, Any] = {"plan": plan, "study": found, "run": found and found.run}
    if found and (curve := read_curve(found)):
        points = [
            {"loaders": size, **asdict(point), "what_if": _json(fleet=size, from_scratch=True, seconds=curve.search_s)}
            for size, point in curve.points.items()
        ]
        chart = _json(points=points, fleet=curve.fleet, enough=curve.enough)
        context |= {"curve": curve, "answer": fleet_answer(curve), "points": points, "chart": chart}
    return show(request, "fleet", plant, **context)


def _remedies(request: HttpRequest, plant: Plant, plan: Plan | None, found: Study | None, demand: str) -> HttpResponse:
    if plan is None:
        return show(request, "remedies", plant)
    entries = [render(row.sentences, plan.clock, gettext) for row in plan.unmet.filter(demand=demand)] if demand else []
    context: dict[str, Any] = {"plan": plan, "study": found, "run": found and found.run, "demand": demand}
    context |= {"entries": entries, "has_errors": bool(entries) if demand else has_troubles(plan)}
    if found and (findings := read_findings(found)):
        offers = _offers(found, findings, demand, may(request.user, plant, Right.ADMINISTER))
        context |= {
            "findings": findings,
            "offers": offers,
            "from_time": found.at_s is not None and plan.clock.moment(found.at_s),
            "met_anyway": [code for code in findings.met_anyway if demand in ("", code)],
            "unhelped": sorted(
                {code for code in findings.tried_for if demand in ("", code)}
                - {*findings.met_anyway, *(code for one in findings.remedies for code in _demands_met(one))}
            ),
        }
    return show(request, "remedies", plant, **context)


def _demands_met(remedy: Remedy) -> list[str]:
    return remedy.also_meets + ([] if remedy.for_orders else remedy.meets)


def _offers(found: Study, findings: Findings, demand: str, is_admin: bool) -> list[dict[str, Any]]:
    """Each remedy with the requests that repeat its trial, as a what-if and as a proposal."""
    plan, offers = found.plan, []
    at = plan.clock.moment(max(found.at_s or 0, plan.run.at_s or 0)).isoformat()
    for remedy in findings.remedies:
        if not demand or demand in _demands_met(remedy):
            asked = {"changes": remedy.changes, "seconds": findings.search_s}
            begin: dict[str, Any] = {"from_scratch": True} if remedy.from_scratch else {"at": at}
            may_propose = plan.is_published and (is_admin or are_dispatched(remedy.changes))
            requests = {"what_if": _json(**asked, **begin), "proposal": may_propose and _json(**asked)}
            offers.append({**vars(remedy), "sentence": remedy_sentence(remedy, plan.clock), **requests})
    return offers


def _json(**content: Any) -> str:
    return json.dumps(content)
