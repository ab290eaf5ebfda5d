from __future__ import annotations

from itertools import chain
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from ippann.accounts.current import signed_in
from ippann.checking import selectors as checking
from ippann.dashboard import selectors
from ippann.dashboard.forecast import forecast, trend
from ippann.learning.selectors import Saving, learning_curve, saving
from ippann.teams.access import REVIEWER, VIEWER, may_review, project_for
from ippann.web.plots import Plot
from ippann.web.rest import download
from ippann.web.spreadsheets import csv_lines

_MOST_MODELS = 8


def dashboard(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, VIEWER)
    effort, curve = selectors.overview(project), learning_curve(project)
    if not may_review(project, user := signed_in(request)):
        effort["annotators"] = [row for row in effort["annotators"] if row[0] == user.username]
    trees = [(day.toordinal(), count) for day, count in selectors.confirmed_by_day(project)]
    if trees:
        trees.insert(0, (trees[0][0] - 1, 0))

    def daily(rate: str) -> list[tuple[float, float]]:
        days = effort["days"]
        return [(day.toordinal(), row[rate]) for day, row in days if row[rate] is not None]

    def learnt(score: str) -> dict[str, Any]:
        return {score.upper(): [(point["learnt"], point[score]) for point in curve]}

    rates = {"TCER: post-editing": daily("tcer"), "TCAC: working here": daily("tcac")}
    runs = trend(project, effort["total"]["sentences"])
    edits, minutes = ([(run.until, run[at]) for run in runs if runs[1:]] for at in (1, 2))
    plots = {
        "edits": Plot("Sentences annotated", "Edits a sentence", {"Edits": edits}, True),
        "minutes": Plot("Sentences annotated", "Minutes a sentence", {"Minutes": minutes}, True),
        "progress": Plot("Day", "Confirmed trees", {"Trees": trees}, True, True),
        "effort": Plot("Day", "Corrections per constituent", rates, True, True),
        "f1": Plot("Trees learnt", "F1 on held-out trees", learnt("f1")),
        "tcac": Plot("Trees learnt", "TCAC on held-out trees", learnt("tcac"), True),
    }
    if saved := saving(project):
        plots["saving"] = _corrections_so_far(saved)
    context = effort | {
        "saving": saved,
        "by_layer": selectors.edits_by_layer(project),
        "project": project,
        "forecast": forecast(project),
        "checking": checking.summary(project),
        "runs": runs,
        "plots": {name: plot.svg() for name, plot in plots.items() if all(plot.lines.values())},
        "models": effort["models"][-_MOST_MODELS:],
        "confirmed": trees[-1][1] if trees else 0,
        "sentences": project.sentences.count(),
        "mistakes": selectors.most_corrected(project),
        "groupings": selectors.GROUPINGS,
    }
    return render(request, "dashboard/dashboard.html", context)


def _corrections_so_far(saved: Saving) -> Plot:
    totals = [(0, 0, 0), *saved.curve]
    lines = {
        "With learning": [(trees, learnt) for trees, _, learnt in totals],
        "The starting model": [(trees, start) for trees, start, _ in totals],
    }
    return Plot("Sentences", "Corrections in all", lines, from_zero=True)


def table(request: HttpRequest, slug: str, grouping: str) -> HttpResponseBase:
    project = project_for(request, slug, REVIEWER)
    if grouping not in selectors.GROUPINGS:
        raise Http404
    names = selectors.columns(grouping)
    rows = ([row[name] for name in names] for row in selectors.effort_by(project, grouping))
    return download(f"{slug}-effort-by-{grouping}.csv", "text/csv", csv_lines(chain([names], rows)))
