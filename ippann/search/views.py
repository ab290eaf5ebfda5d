from __future__ import annotations

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils.http import urlencode

from ippann.projects.models import Status
from ippann.search import selectors
from ippann.search.exporting import hits_file
from ippann.search.scope import Scope
from ippann.teams.access import VIEWER, project_for
from ippann.web.ids import ids_in
from ippann.web.rest import download
from parser_core import InputError
from parser_core.search import is_coding

_EXAMPLES = (
    ("@NP < PP", "an NP, with any function tags, that has a PP as its child"),
    ("/^NP-SBJ/ << to", "a subject with the word “to” anywhere below it"),
    ("@NP $+ @VP", "an NP whose next sister is a VP"),
    ("@PP !< @NP", "a PP with no NP as its child"),
    ("__ < /^\\*T\\*/", "any node over a trace"),
    ("__ < {lemma:be}", "the tag of any form of “be”, where the trees have lemmas"),
    ("IP* iDoms NP-OB1", "in CorpusSearch: a clause with a direct object"),
)


def search(request: HttpRequest, slug: str) -> HttpResponseBase:
    project, given = project_for(request, slug, VIEWER), request.GET
    query, by, after = _asked(given)
    context: dict[str, object] = {"project": project, "query": query, "by": by}
    asked = [("by", by), ("q", query)]
    context["unlimited"] = urlencode(asked)
    try:
        context["scope"] = scope = Scope.read(project, given)
        asked += scope.parameters()
        find = partial(selectors.search, project, query, by, after, within=scope.within)
        if "as" in given:
            try:
                return download(*hits_file(project, query, by, given["as"], scope))
            except InputError as error:  # the hits are shown again, under the reason
                context["error"] = error
        if "count" in given:
            counted = find(selectors.SECONDS, size=1)
            answer = {"count": counted.found, "is_complete": counted.is_complete}
            return JsonResponse(answer | {"text": _tally(counted, bool(after))})
        if query:
            context["results"] = results = find()
            context["tally"] = _tally(results, bool(after))
            trees = (hit.sentence.confirmed or hit.sentence.source for hit in results.hits)
            context["lacks_trees"] = bool(results.after or after) or not all(trees)
            context["has_checked"] = project.sentences.filter(status=Status.CHECKED).exists()
            context["is_coding"] = is_coding(query)
            context["hint"] = selectors.ASTRAY in results.warnings
    except InputError as error:
        context["error"] = error
    context |= {"examples": _EXAMPLES, "asked": urlencode(asked)}
    return render(request, "search/search.html", context)


def next_hit(request: HttpRequest, slug: str) -> HttpResponse:
    """Send the editor on to the next hit of the search that led to its sentence."""
    project, (query, by, after) = project_for(request, slug, VIEWER), _asked(request.GET)
    scope = Scope.read(project, request.GET)
    results = selectors.search(project, query, by, after, 0, 1, scope.within)
    asked = [("by", by), ("q", query), *scope.parameters()]
    for hit in results.hits:
        return redirect(f"{hit.sentence.get_absolute_url()}?{urlencode([('at', hit.at), *asked])}")
    messages.success(request, results.message or "That was the last hit.")
    return redirect(f"{reverse('search', args=[slug])}?{urlencode(asked)}")


def _tally(results: selectors.Results, is_continued: bool) -> str:
    """Say how much was found, such as “130 hits in 115 sentences”."""
    more = "more " * is_continued
    sentences = f"sentence{pluralize(results.found)}"
    if (hits := results.hit_count) is not None:
        return f"{hits:,} {more}hit{pluralize(hits)} in {results.found:,} {sentences}"
    return f"{'' if results.is_complete else 'At least '}{results.found:,} {more}{sentences}"


def _asked(given: QueryDict) -> tuple[str, str, int | None]:
    by = given["by"] if given.get("by") in selectors.KINDS else "words"
    query = given.get("q", "").replace("\r\n", "\n").strip()
    return query, selectors.language_of(query, str(by)), next(iter(ids_in(given, "after")), None)
