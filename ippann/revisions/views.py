from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.jobs.models import UNFINISHED
from ippann.jobs.queue import enqueue
from ippann.jobs.selectors import worth_showing
from ippann.projects.models import Project
from ippann.revisions import services, suggestions
from ippann.revisions.models import Revision
from ippann.revisions.preparing import EDITED, UNSEEN
from ippann.revisions.previews import Replacement, in_trash
from ippann.revisions.renaming import Renaming
from ippann.revisions.violation_views import overview
from ippann.rulebook.selectors import census_within
from ippann.search.models import Consistency
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.ids import ids_in
from parser_core import InputError
from parser_core.search import is_corpussearch

_PAGE_SIZE = 50
_NEXT_UP = 8
_EXAMPLES = (
    ("@NP=n < PRP", "relabel n /^NP/PRON/", "a new category, with the same function tags"),
    ("@NP <: NP=n", "excise n n", "remove a node, and keep its children"),
    ('@VP=v <- "."=p', "move p $- v", "move a full stop up, to follow its VP"),
    ("-NONE-=e < /^\\*U\\*/", "prune e", "remove an empty element, and what that leaves empty"),
)


def revise(request: HttpRequest, slug: str) -> HttpResponse:
    """Preview a replacement or a renaming, or apply it. Further pages of a preview are asked for
    by POST, since they carry all that has been unticked."""
    project, given = project_for(request, slug, REVIEWER), request.POST or request.GET
    services.clear_stopped(project)
    pattern, script = given.get("pattern", "").strip(), given.get("script", "").strip()
    replacement, renaming = Replacement(pattern, script, "change_words" in given), None
    user, unticked = signed_in(request), _unticked(given)
    preview_id, after = (next(iter(ids_in(given, name)), None) for name in ("preview", "after"))
    context: dict[str, Any] = {}
    try:
        if "label" in given:
            renaming = Renaming.read(str(given["label"]), given.get("to", ""))
            replacement, has_trash = renaming.replacement, in_trash(project).exists()
            context = {"renaming": renaming, "title": renaming.title(project), "trash": has_trash}
        if "apply" in request.POST:
            if renaming:
                return redirect(services.rename(project, user, renaming, unticked, preview_id))
            return redirect(services.replace(project, user, replacement, unticked, preview_id))
        if replacement.pattern and (replacement.script or is_corpussearch(pattern)):
            shown = services.preview(project, user, replacement, preview_id, after)
            context |= {"preview": shown, "after": after}
    except InputError as error:
        context["error"] = error
    revisions = project.revisions.select_related("user", "project").defer("unticked")
    context |= {
        "project": project,
        **replacement._asdict(),
        "unticked": unticked,
        "examples": _EXAMPLES,
        "page": Paginator(revisions, _PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "revisions/revise.html", context)


def _unticked(given: QueryDict) -> list[str]:
    shown = set(" ".join(given.getlist("shown")).split())
    earlier = set(given.get("unticked", "").split())
    return sorted((earlier | shown) - set(given.getlist("ticked")))


@never_cache
def revision(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    services.clear_stopped(project := project_for(request, slug, REVIEWER))
    shown = get_object_or_404(project.revisions, pk=pk)
    if request.method == "POST":
        return redirect(services.undo(shown, signed_in(request)))
    changes = shown.changes.filter(revision__state="applied").select_related("sentence__document")
    changes = changes.defer("before", "after", "sentence__source", "sentence__confirmed")
    by_remark = "remark" if shown.document_id else "-remark"  # an update remarks on what is slight
    context = {
        "project": project,
        "revision": shown,
        "undoing": (undoing := shown.undoings.exclude(state="failed").first()),
        "can_undo": not services.why_not_undo(shown),
        "standing": shown.standing_changes().count() if undoing else shown.trees,
        "unseen": changes.filter(remark__in=[EDITED, UNSEEN]).count(),
        "again": _asking_again(shown),
        "jobs": worth_showing(project.jobs.filter(kind="revise", state__in=UNFINISHED)),
        "spared": changes.filter(applied=False).count(),
        "page": Paginator(changes.order_by("applied", by_remark, "pk"), _PAGE_SIZE).get_page(
            request.GET.get("page")
        ),
    }
    return render(request, "revisions/revision.html", context)


def _asking_again(revision: Revision) -> str:
    """Return the query string that previews a replacement or a renaming anew."""
    if renaming := revision.renaming:
        return urlencode({"label": f"{renaming['kind']} {renaming['old']}", "to": renaming["new"]})
    asked = {"pattern": revision.pattern, "script": revision.script}
    return urlencode(asked | ({"change_words": "on"} if revision.change_words else {}))


@never_cache
def consistency(request: HttpRequest, slug: str) -> HttpResponse:
    project, show = project_for(request, slug, VIEWER, REVIEWER), request.GET.get("show", "")
    if request.method == "POST":
        onward = {"show": "" if show == "dismissed" else show} | _work_on_queue(request, project)
        return redirect(f"{reverse('consistency', args=[slug])}?{urlencode(onward)}")
    report, waiting = Consistency.objects.filter(project=project), suggestions.waiting(project)
    chosen = waiting.filter(usual__isnull=show == "unlikely") if show else waiting
    context: dict[str, Any] = {"project": project, "show": show}
    if show == "report":
        rows = report.values_list("variations", flat=True).first() or []
        context["page"] = Paginator(rows, _PAGE_SIZE).get_page(request.GET.get("page"))
    elif show == "dismissed":
        page = Paginator(suggestions.dismissed(project), _PAGE_SIZE).get_page(
            request.GET.get("page")
        )
        context |= {"page": page, "dismissals": [suggestions.listed(one) for one in page]}
    else:
        rest = chosen.filter(pk__gte=max(ids_in(request.GET, "from"), default=0))
        context["items"] = suggestions.items(rest, _NEXT_UP) or suggestions.items(chosen, _NEXT_UP)
        done = project.suggestions.exclude(state="open")
        context["last"] = done.filter(pk__in=ids_in(request.GET, "last")).first()
    jobs = worth_showing(project.jobs.filter(kind="check"))
    context |= {
        "report": report.defer("variations").first(),
        "waiting": waiting.count(),
        "dismissed": suggestions.dismissed(project).count(),
        "alike": waiting.filter(usual__isnull=False).count(),
        "jobs": [job for job in jobs if job.state != "done"],
    }
    context |= overview(project, census_within(project))
    context["unlikely"] = context["waiting"] - context["alike"]
    return render(request, "revisions/consistency.html", context)


def _work_on_queue(request: HttpRequest, project: Project) -> dict[str, Any]:
    """Do what a button of the queue asks. Return where to go on from, and what can be undone."""
    given, user = request.POST, signed_in(request)
    if not (ids := ids_in(given, "fix", "dismiss", "undo")):
        enqueue(project.pk, "check")
        return {}
    try:
        if not (suggestion := project.suggestions.filter(pk=ids[0]).first()):
            raise InputError("That suggestion has left the queue.")
        if "undo" in given:
            suggestions.take_back(suggestion, user)
            return {"from": suggestion.pk}
        if "fix" in given:
            suggestions.fix(suggestion, user)
        else:
            suggestions.dismiss(suggestion)
    except InputError as error:
        messages.error(request, str(error))
        return {"from": ids[0]}
    return {"from": ids[0] + 1, "last": ids[0]}
