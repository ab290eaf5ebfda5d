from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from ippann.projects.models import Status
from ippann.search import selectors
from ippann.search.exporting import hits_file
from ippann.teams.access import VIEWER, project_for
from ippann.web.ids import ids_in
from ippann.web.rest import download
from parser_core import InputError

_EXAMPLES = (
    ("@NP < PP", "an NP, with any function tags, that has a PP as its child"),
    ("/^NP-SBJ/ << to", "a subject with the word “to” anywhere below it"),
    ("@NP $+ @VP", "an NP whose next sister is a VP"),
    ("@PP !< @NP", "a PP with no NP as its child"),
    ("__ < /^\\*T\\*/", "any node over a trace"),
    ("__ < {lemma:be}", "the tag of any form of “be”, where the trees have lemmas"),
)


def search(request: HttpRequest, slug: str) -> HttpResponseBase:
    project, given = project_for(request, slug, VIEWER), request.GET
    query, by, after = _asked(given)
    context: dict[str, object] = {"project": project, "query": query, "by": by}
    try:
        if "as" in given:
            try:
                return download(*hits_file(project, query, by, given["as"]))
            except InputError as error:  # the hits are shown again, under the reason
                context["error"] = error
        if "count" in given:
            counted = selectors.search(project, query, by, after, selectors.SECONDS, size=1)
            return JsonResponse({"count": counted.found, "is_complete": counted.is_complete})
        if query:
            context["results"] = results = selectors.search(project, query, by, after)
            trees = (hit.sentence.confirmed or hit.sentence.source for hit in results.hits)
            context["lacks_trees"] = bool(results.after or after) or not all(trees)
            context["has_checked"] = project.sentences.filter(status=Status.CHECKED).exists()
            is_astray = by == "words" and not results.hits
            context["hint"] = is_astray and selectors.looks_like_a_pattern(query)
    except InputError as error:
        context["error"] = error
    context |= {"examples": _EXAMPLES, "asked": urlencode({"by": by, "q": query})}
    return render(request, "search/search.html", context)


def next_hit(request: HttpRequest, slug: str) -> HttpResponse:
    """Send the editor on to the next hit of the search that led to its sentence."""
    project, (query, by, after) = project_for(request, slug, VIEWER), _asked(request.GET)
    results, asked = selectors.search(project, query, by, after, 0, size=1), {"by": by, "q": query}
    for hit in results.hits:
        return redirect(f"{hit.sentence.get_absolute_url()}?{urlencode({'at': hit.at} | asked)}")
    messages.success(request, results.message or "That was the last hit.")
    return redirect(f"{reverse('search', args=[slug])}?{urlencode(asked)}")


def _asked(given: QueryDict) -> tuple[str, str, int | None]:
    by = given["by"] if given.get("by") in selectors.KINDS else "words"
    return given.get("q", "").strip(), str(by), next(iter(ids_in(given, "after")), None)
