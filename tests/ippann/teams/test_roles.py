"""Every route, as each role, as an outsider and logged out."""

import re

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver

from ippann.annotation import api as annotation_api
from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.projects.models import Document, Project
from ippann.teams.models import Role
from ippann.updates.models import Update
from tests.ippann.conftest import Api, drain

P, S = "projects/<slug:slug>/", "sentences/<int:pk>/"
NOT_ABOUT_A_PROJECT = {"", "sample/", "account/", "users/", "api/v1/projects/", "api/v1/schema/"}
PUBLIC = {"login/", "logout/", "healthz", "setup/<str:token>/", "join/<str:secret>/", "reset/"}
PUBLIC |= {"reset/<uidb64>/<token>/"}
FOR_THE_TRASH = {f"{P}restore/", f"api/v1/{P}restore/"}
READING = ("", "alternatives/", "confidences/", "suggestions/", "k-best/", "text/", "export/")

PAGES = {
    P: "GET viewer, POST manager",
    f"{P}preview/": "POST manager",
    f"{P}settings/": "GET manager, POST manager",
    f"{P}export/": "GET viewer",
    f"{P}tag-set/": "GET viewer, POST manager",
    f"{P}releases/": "GET viewer, POST manager",
    f"{P}releases/<int:pk>/": "GET viewer, POST manager",
    f"{P}releases/compare/": "GET viewer",
    f"{P}tag-set/heads/": "GET viewer, POST manager",
    f"{P}tag-set/label/": "GET viewer, POST manager",
    f"{P}tag-set/scheme/": "GET viewer, POST manager",
    f"{P}tag-set/uses/": "GET viewer",
    f"{P}parser/": "GET manager, POST manager",
    f"{P}parser/compare/": "GET manager, POST manager",
    f"{P}parser/grammar/": "GET viewer",
    f"{P}campaign/": "GET manager, POST manager",
    f"{P}dashboard/": "GET viewer",
    f"{P}dashboard/<slug:grouping>.csv": "GET reviewer",
    f"{P}next/": "GET annotator",
    f"{P}checking/": "GET viewer, POST manager",
    f"{P}checking/next/": "GET annotator",
    f"{P}review/": "GET reviewer, POST manager",
    f"{P}agreement/": "GET reviewer",
    f"{P}search/": "GET viewer",
    f"{P}consistency/": "GET viewer, POST reviewer",
    f"{P}counts/": "GET viewer",
    f"{P}counts/hits/": "GET viewer",
    f"{P}counts/query/": "GET reviewer, POST reviewer",
    f"{P}counts/metadata/": "GET viewer, POST manager",
    f"{P}search/next/": "GET viewer",
    f"{P}search/definitions/": "GET viewer, POST reviewer",
    f"{P}revisions/": "GET reviewer, POST reviewer",
    f"{P}revisions/<int:pk>/": "GET reviewer, POST reviewer",
    f"{P}consistency/rules/": "GET viewer, POST reviewer",
    f"{P}rules/": "GET reviewer, POST reviewer",
    f"{P}rules/new/": "GET reviewer, POST reviewer",
    f"{P}rules/<int:pk>/": "GET reviewer, POST reviewer",
    f"{P}rules/preview/": "POST reviewer",
    f"{P}rules/waivers/": "GET reviewer, POST reviewer",
    f"{P}documents/": "GET manager, POST manager",
    f"{P}documents/<int:pk>/update/": "GET manager, POST manager",
    f"{P}documents/updates/": "GET manager, POST manager",
    f"{P}documents/updates/<int:pk>/": "GET manager, POST manager",
    f"{P}review/conflicts/<int:pk>/": "GET reviewer, POST reviewer",
    f"{P}guides/": "GET manager, POST manager",
    f"{P}delete/": "GET manager, POST manager",
    f"{P}team/": "GET manager, POST manager",
    "jobs/<int:pk>/cancel/": "POST manager",
    S: "GET viewer, POST annotator",
    f"{S}history/": "GET viewer, POST annotator",
    f"{S}conflicts/": "GET annotator, POST annotator",
    f"{S}review/": "GET reviewer, POST reviewer",
    f"{S}review/next/": "GET reviewer",
    f"{S}send-back/": "POST reviewer",
}
ROUTES = {
    P: "GET viewer, PATCH manager, DELETE manager",
    f"{P}documents/": "GET viewer, POST manager",
    f"{P}documents/<int:pk>/": "PATCH manager, DELETE manager",
    f"{P}documents/<int:pk>/restore/": "POST manager",
    f"{P}documents/<int:pk>/update/": "POST manager",
    f"{P}conflicts/": "GET reviewer",
    f"{P}conflicts/<int:pk>/": "GET reviewer, POST reviewer",
    f"{P}guides/": "GET viewer, POST manager, DELETE manager",
    f"{P}members/": "GET manager, POST manager",
    f"{P}invitations/": "POST manager",
    f"{P}invitations/<int:pk>/": "DELETE manager",
    f"{P}sentences/": "GET viewer",
    f"{P}export/": "GET viewer",
    f"{P}export/notes/": "GET viewer",
    f"{P}sync/": "GET viewer, POST manager",
    f"{P}sync/<int:pk>/": "GET viewer, POST manager, PATCH manager, DELETE manager",
    f"{P}releases/": "GET viewer, POST manager",
    f"{P}releases/<int:pk>/": "GET viewer, DELETE manager",
    f"{P}releases/<int:pk>/changes/": "GET viewer",
    f"{P}releases/<int:pk>/export/": "GET viewer",
    f"{P}tag-set/": "GET viewer, POST manager",
    f"{P}scheme/": "GET viewer, PATCH manager",
    f"{P}models/": "GET manager",
    f"{P}models/<slug:key>/": "GET manager",
    f"{P}models/<slug:key>/use/": "POST manager",
    f"{P}learning/": "GET manager, POST manager",
    f"{P}train/": "POST manager",
    f"{P}jobs/": "GET manager",
    f"{P}campaign/": "GET manager, POST manager, DELETE manager",
    f"{P}next/": "POST annotator",
    f"{P}checking/": "GET viewer, PATCH manager",
    f"{P}checking/tradeoff/": "POST manager",
    f"{S}annotation/question/": "GET annotator",
    f"{P}revisions/": "GET reviewer, POST reviewer",
    f"{P}revisions/<int:pk>/": "GET reviewer",
    f"{P}revisions/<int:pk>/undo/": "POST reviewer",
    f"{P}rules/": "GET viewer, POST reviewer",
    f"{P}rules/<int:pk>/": "PATCH reviewer, DELETE reviewer",
    f"{P}rules/file/": "GET reviewer, POST reviewer",
    f"{P}waivers/": "GET reviewer",
    f"{P}waivers/<int:pk>/": "DELETE reviewer",
    f"{P}definitions/": "GET viewer, POST reviewer",
    f"{P}counts/": "GET viewer",
    f"{P}queries/": "GET viewer, POST reviewer",
    f"{P}queries/<int:pk>/": "PUT reviewer, DELETE reviewer",
    f"{P}metadata/": "POST manager",
    f"{P}effort/": "GET viewer",
    f"{P}agreement/": "GET reviewer",
    f"{P}search/": "GET viewer",
    f"{P}consistency/": "GET viewer, POST reviewer",
    "jobs/<int:pk>/cancel/": "POST manager",
    f"{S}review/": "GET reviewer, POST reviewer",
    f"{S}send-back/": "POST reviewer",
    f"{S}history/": "GET viewer, POST annotator",
    f"{S}conflicts/": "GET annotator, POST annotator",
    f"{S}context/": "GET viewer",
}
for ending in (str(one.pattern) for one in annotation_api.routes):
    ROUTES[f"{S}annotation/{ending}"] = "GET annotator" if ending in READING else "POST annotator"
RULES = PAGES | {f"api/v1/{route}": rule for route, rule in ROUTES.items()}


def every_route(patterns=None, prefix=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(one, "url_patterns"):
            yield from every_route(one.url_patterns, prefix + str(one.pattern))
        else:
            yield prefix + str(one.pattern), one.callback


def test_every_route_and_method_has_a_rule_here():
    views = dict(every_route())
    assert set(views) == {*RULES, *NOT_ABOUT_A_PROJECT, *PUBLIC, *FOR_THE_TRASH}
    for route in (f"api/v1/{route}" for route in ROUTES):
        methods = {*views[route].cls().allowed_methods} - {"OPTIONS"}
        assert methods == set(re.findall("[A-Z]+", RULES[route])), route


@pytest.fixture
def requests(blank):
    """Each method and path, with the least role that it needs."""
    blank.upload("The skiff sank .")
    blank.post("projects/p/consistency/")
    blank.post("projects/p/campaign/")
    drain()
    blank.post("projects/p/consistency/")
    done = Project.objects.get().revisions.create(user=blank.user, state="applied")
    sides = dict.fromkeys(["sentences", "positions", "base", "our_way", "their_way"], ())
    conflict = Document.objects.get().conflicts.create(
        update=Update.objects.create(revision=done), place=0, is_words=True, **sides
    )
    rule = Project.objects.get().rules.create(name="a", pattern="A", author=blank.user)
    ids = {
        "conflicts": conflict.pk,
        "updates": 1,
        "rules": rule.pk,
        "waivers": rule.waivers.create(sentence_id=blank.sentences()[0]["id"], user=blank.user).pk,
        "sentences": blank.sentences()[0]["id"],
        "documents": Document.objects.get().pk,
        "sync": Document.objects.get().pk,
        "invitations": blank.post("projects/p/invitations/", role="viewer").json()["id"],
        "queries": Project.objects.get().queries.create(name="Nouns", text="NN").pk,
        "releases": blank.post("projects/p/releases/", name="1").json()["id"],
        "jobs": Job.objects.first().pk,
        "revisions": Project.objects.get().revisions.create(user=blank.user, state="applied").pk,
    }

    def path(route):
        route = re.sub(r"(\w+)/<int:pk>", lambda found: f"{found[1]}/{ids[found[1]]}", route)
        names = {"slug": "p", "key": "unknown", "grouping": "day"}
        return "/" + re.sub(r"<slug:(\w+)>", lambda found: names[found[1]], route)

    return [
        (method, path(route), least)
        for route, rule in RULES.items()
        for method, least in map(str.split, rule.split(", "))
    ]


def attempt(browser, method, path):
    with transaction.atomic():
        response = browser.generic(method, path)
        response.getvalue()
        transaction.set_rollback(True)
    return response


@pytest.mark.parametrize("role", Role.values)
def test_a_member_is_refused_exactly_what_needs_a_higher_role(api, requests, role):
    browser = api.hire("cy", role).browser()
    for method, path, least in requests:
        allowed = Role.values.index(role) >= Role.values.index(least)
        status = attempt(browser, method, path).status_code
        assert status in ((200, 201, 202, 204, 302, 400) if allowed else (403,)), (method, path)


@pytest.mark.parametrize("who", ["outsider", "former member", "manager of a deleted project"])
def test_to_an_outsider_the_project_does_not_exist(api, requests, who):
    other = Api("cy") if who == "outsider" else api.hire("cy", "manager")
    if who == "former member":
        api.post("projects/p/members/", user="cy", role=None)
    elif who != "outsider":
        api.delete("projects/p/")
    other.post("projects/", slug="own", name="Own", model=None)
    browser = other.browser()
    for method, path, _ in requests:
        assert attempt(browser, method, path).status_code == 404, (method, path)
    assert [one["slug"] for one in other.get("projects/").json()["results"]] == ["own"]
    assert 'href="/projects/p/"' not in browser.get("/").text


def test_logged_out_everything_asks_for_a_login(requests):
    others = [
        ("GET", "/" + r.replace("<slug:slug>", "p")) for r in NOT_ABOUT_A_PROJECT | FOR_THE_TRASH
    ]
    for method, path, *_ in [*requests, *others]:
        response = attempt(Client(), method, path)
        if not path.startswith("/api/"):
            assert response.url.startswith("/login/"), path
        elif path != "/api/v1/schema/":
            assert response.status_code == 401, path


def test_a_cookie_changes_nothing_without_the_csrf_token(api, requests):
    (browser := Client(enforce_csrf_checks=True)).force_login(api.user)
    others = ["/", "/sample/", "/account/", "/users/", "/login/", "/logout/", "/reset/", "/join/a/"]
    others += ["/setup/a/", "/projects/p/restore/", "/api/v1/projects/"]
    for method, path, *_ in [*requests, *(("POST", path) for path in others)]:
        if method != "GET":
            response = attempt(browser, method, path)
            assert response.status_code == 403, path
            assert re.search("CSRF|form has expired", response.text), path


def test_no_page_has_inline_script_or_style(visitor, requests):
    for method, path, _ in requests:
        if method == "GET" and not path.startswith("/api/") and path.endswith("/"):
            response = visitor.get(path, follow=True)
            assert "unsafe" not in response["Content-Security-Policy"]
            scripts = re.findall("<script[^>]*>", response.text)
            assert all("src=" in one or "application/json" in one for one in scripts), path
            assert not re.search(r"<style| style=| on[a-z]+=", response.text), path


@pytest.mark.parametrize("role", [*Role.values, None])
@pytest.mark.parametrize("prefix", ["", "/api/v1"])
def test_only_a_manager_can_restore_a_project(api, role, prefix):
    other = api.hire("cy", role) if role else Api("cy")
    api.delete("projects/p/")
    other.browser().post(f"{prefix}/projects/p/restore/")
    assert (Project.objects.get().deleted_at is None) == (role == "manager")


def test_a_parser_can_be_copied_only_from_a_project_that_one_manages(api, colleague):
    colleague.post("projects/", slug="own", name="Own", model=None)
    assert colleague.browser().post("/projects/own/parser/", {"copy": "p"}).status_code == 404


def test_effort_by_sentence_is_for_reviewers(colleague):
    assert colleague.get("projects/p/effort/?by=sentence").status_code == 403


def test_a_job_is_judged_by_its_own_project(api, colleague):
    colleague.post("projects/", slug="own", name="Own", model=None)
    job = enqueue(Project.objects.get(slug="own").pk, "check")
    assert api.post(f"jobs/{job.pk}/cancel/").status_code == 404
