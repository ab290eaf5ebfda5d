from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.jobs.selectors import worth_showing
from ippann.projects.models import Project
from ippann.rulebook import files, previews, selectors
from ippann.rulebook.forms import ImportForm, RuleForm, TrialForm
from ippann.rules import models, services, waivers
from ippann.rules.selectors import rules_of
from ippann.teams.access import REVIEWER, project_for
from ippann.web.ids import MAX_ID, ids_in
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.formats import source_of
from parser_core.rules import ERROR, Rule, RuleError, installed_validators, starter_rules

_PAGE_SIZE = 50


@never_cache
def rules(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, REVIEWER)
    if request.method == "POST":
        try:
            _change_list(request, project)
        except InputError as error:
            messages.error(request, str(error))
            return redirect("rules", slug)
        row = "".join(f"#rule-{pk}" for pk in ids_in(request.POST, "on", "off")[:1])
        return redirect(request.path + row)
    counted = selectors.counted(project, selectors.census_within(project))
    jobs = worth_showing(project.jobs.filter(kind="rules"))
    is_counting = any(one.violations is None and not one.trouble for one in counted)
    context = {
        "project": project,
        "rules": counted,
        "is_counting": is_counting,
        "jobs": [job for job in jobs if job.state != "done" and is_counting],
        "waivers": waivers.visible(project, signed_in(request)).count(),
        "form": ImportForm(),
        "lacks_starters": bool(_starters(project)),
        "validators": _validators(project),
    }
    return render(request, "rulebook/rules.html", context)


def _change_list(request: HttpRequest, project: Project) -> None:
    given, user = request.POST, signed_in(request)
    if "starters" in given:
        services.add(project, user, new := _starters(project))
        advice = "Switch on those that your guidelines share."
        messages.success(request, f"Rules added, all switched off: {len(new)}. {advice}")
    elif "validator" in given:
        new = [rule for rule in _validators(project) if rule.name == given["validator"]]
        services.add(project, user, new)
    elif "all" in given:
        broken = rules_of(project, even_off=True).broken
        usable = project.rules.filter(too_slow="").exclude(name__in=broken)
        services.switch(project, [row.pk for row in usable], given["all"] == "on")
    elif "on" in given or "off" in given:
        services.switch(project, ids_in(given, "on", "off"), "on" in given)
    elif (form := ImportForm(given, request.FILES)).is_valid():
        options = form.cleaned_data
        sources = (source_of(one.name, one.file) for one in options["file"])
        severity = options["severity"] or ERROR
        _tell(request, files.take_in(project, user, sources, options["replacing"], severity))
    else:
        raise InputError(" ".join(str(text) for texts in form.errors.values() for text in texts))


def _tell(request: HttpRequest, outcome: files.Outcome) -> None:
    counts = {
        "Rules added": outcome.added,
        "Rules replaced": outcome.replaced,
        "Rules that the project had already": outcome.unchanged,
        "Definitions files": outcome.definitions,
        "Waivers": outcome.waivers,
    }
    said = " ".join(f"{what}: {count:,}." for what, count in counts.items() if count)
    messages.success(request, said or "Nothing was added.")
    for note in outcome.notes:
        messages.warning(request, note)


def _starters(project: Project) -> list[Rule]:
    own = set(project.rules.values_list("name", flat=True))
    return [rule for rule in starter_rules() if rule.name not in own]


def _validators(project: Project) -> list[Rule]:
    """Make a rule for each installed validator that the project does not use yet."""
    own = {"".join(pattern.split()) for pattern in project.rules.values_list("pattern", flat=True)}
    return [
        Rule(name, f"The validator {name} objects to this node.", f"validator: {name}")
        for name in installed_validators()
        if f"validator:{name}" not in own
    ]


@never_cache
def rule(request: HttpRequest, slug: str, pk: int | None = None) -> HttpResponseBase:
    """Write a new rule, or change one. What was typed stays in the form if it is refused."""
    project, given = project_for(request, slug, REVIEWER), request.POST
    row = project.rules.filter(pk=pk).first() if pk and pk <= MAX_ID else None
    if pk is not None and not (row or given):
        raise Http404("This project has no such rule.")
    initial = asdict(row.plain) if row else {"pattern": request.GET.get("pattern", "")}
    form = RuleForm(given or None, initial=initial)
    context: dict[str, Any] = {"project": project, "rule": row, "form": form}
    context["version"] = version = next(iter(ids_in(given, "version")), row.version if row else 0)
    try:
        if "delete" in given:
            if row:
                services.delete(row, version)
            return redirect("rules", slug)
        if form.is_valid():
            _save(request, project, row, _as_typed(form.rule(), row), version)
            return redirect("rules", slug)
    except RuleError as error:
        form.add_error(error.field, error.cause)
    except InputError as error:
        context["error"] = error
        if isinstance(error, ConflictError) and (now := project.rules.filter(pk=pk or 0).first()):
            context |= {"theirs": now, "version": now.version}
    return render(request, "rulebook/rule.html", context)


def _as_typed(rule: Rule, row: models.Rule | None) -> Rule:
    """Keep an imported pattern and fix as they were written, if only the form has trimmed them."""
    if row and rule.pattern == row.pattern.strip():
        rule = replace(rule, pattern=row.pattern)
    return replace(rule, fix=row.fix) if row and rule.fix == row.fix.strip() else rule


def _save(
    request: HttpRequest, project: Project, row: models.Rule | None, rule: Rule, version: int
) -> None:
    if not row or rule.pattern != row.pattern or rule.fix != row.fix:
        services.validate(project, rule)
    if row:
        services.change(row, signed_in(request), rule, version)
    else:
        services.add(project, signed_in(request), [rule])
    messages.success(request, f"The rule “{rule.name}” is saved.")


@require_POST
def preview(request: HttpRequest, slug: str) -> HttpResponse:
    project, form = project_for(request, slug, REVIEWER), TrialForm(request.POST)
    context: dict[str, Any] = {"project": project}
    try:
        if form.is_valid():
            context["preview"] = previews.preview(project, Rule("new", "", **form.cleaned_data))
        else:
            context["error"] = " ".join(str(t) for texts in form.errors.values() for t in texts)
    except RuleError as error:
        context["error"] = f"In the {error.field}: {error.cause}"
    except InputError as error:
        context["error"] = error
    return render(request, "rulebook/preview.html", context)


@never_cache
def waiver_list(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, REVIEWER)
    shown = waivers.visible(project, signed_in(request))
    if request.method == "POST":
        for pk in ids_in(request.POST, "withdraw"):
            waivers.withdraw(shown, pk)
            messages.success(request, "The waiver is withdrawn.")
        return redirect(request.get_full_path())
    rows = shown.select_related("rule", "user", "sentence__document")
    if only := project.rules.filter(pk__in=ids_in(request.GET, "rule")).first():
        rows = rows.filter(rule=only)
    page = Paginator(rows, _PAGE_SIZE).get_page(request.GET.get("page"))
    held = selectors.holding(project, list(page))
    context = {"project": project, "page": page, "held": held, "only": only}
    return render(request, "rulebook/waivers.html", context)
