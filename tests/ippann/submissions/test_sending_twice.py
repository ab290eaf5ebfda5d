import json
import re
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.db.models import F
from django.test import Client
from django.test.utils import CaptureQueriesContext

from ippann.accounts.models import User
from ippann.home import services
from ippann.projects.models import Document, Project
from ippann.submissions import middleware
from ippann.submissions.models import Submission
from ippann.teams.models import Invitation
from tests.ippann.conftest import Api, drain

NEW = {"name": "Saga", "model": "", "submission_key": "k"}


class Page(HTMLParser):
    """The links of a page, and each form that it posts as an address, fields and buttons."""

    def __init__(self, address, html):
        super().__init__()
        self.address, self.links, self.forms, self.form = address, [], [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = defaultdict(str, {name: value or "" for name, value in attributes})
        if tag == "a" and "download" not in given:
            self.links.append(urljoin(self.address, given["href"]))
        elif tag == "form" and given["method"] == "post":
            self.form = urljoin(self.address, given["action"]), {}, []
            self.forms.append(self.form)
        elif self.form and tag == "button" and given["type"] != "button":
            self.form[2].append({given["name"]: given["value"]} if given["name"] else {})
        elif self.form and tag in ("input", "textarea") and given["type"] != "file":
            self.form[1][given["name"]] = given["value"] or "en"

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None


def pages_from(visitor, *addresses):
    """One page of each view that links lead to."""
    waiting, seen = list(addresses), set()
    while waiting:
        address = waiting.pop()
        kind = re.sub(r"\d+", "", urlsplit(address).path)
        if kind.startswith("/") and not kind.startswith("/api/") and kind not in seen:
            seen.add(kind)
            answer = visitor.get(address)
            if answer.status_code == 200 and answer["Content-Type"].startswith("text/html"):
                yield (page := Page(address, answer.text))
                waiting += page.links


def test_every_form_in_the_templates_has_the_tag_that_writes_its_key():
    forms = [
        (path.name, form)
        for path in (settings.FRONTEND_DIR / "templates").rglob("*.html")
        for form in re.findall(r'<form[^>]*method="post".*?</form>', path.read_text("utf-8"), re.S)
    ]
    assert len(forms) > 40
    assert not [name for name, form in forms if not re.search(r'csrf_token|"fields.html"', form)]


def test_no_form_that_a_manager_can_reach_does_anything_the_second_time(blank):
    blank.upload("(S (NP (N Ships)) (VP (V sail)))", "gold")
    blank.upload("The skiff sank .", name="b.txt")
    blank.post("projects/p/revisions/", pattern="NP=n", script="relabel n XP")
    drain()
    blank.post("projects/p/invitations/", role="viewer")
    User.objects.update(is_superuser=True)
    pages = [*pages_from(blank.browser(), "/", "/projects/p/revisions/?pattern=VP")]
    pages += pages_from(Client(), "/login/")
    repeated = set()
    for address, fields, buttons in (form for page in pages for form in page.forms if form[2]):
        assert len(fields["submission_key"]) == 32, address
        for button in buttons if address != "/logout/" or address not in repeated else ():
            with transaction.atomic():
                one, other = blank.browser(), Client()
                other.cookies.load({name: kept.value for name, kept in one.cookies.items()})
                first = one.post(address, fields | button)
                with CaptureQueriesContext(connection) as queries:
                    second = other.post(address, fields | button)
                assert second.status_code == first.status_code < 500
                if first.status_code < 400:
                    assert [query["sql"][:6] for query in queries] == ["SELECT"], address
                    assert (second.content, second.headers) == (first.content, first.headers)
                    assert second.cookies.output() == first.cookies.output()
                    repeated.add(urlsplit(address).path)
                transaction.set_rollback(True)
    assert len(repeated) >= 15
    assert {"/", "/account/", "/projects/p/team/", "/projects/p/documents/"} <= repeated


def test_a_repetition_that_overlaps_the_first_waits_for_its_answer(transactional_db, monkeypatch):
    api, create, waits = Api("ada"), services.create_project, threading.Event()
    cookies = api.browser().cookies
    monkeypatch.setattr(middleware.time, "sleep", lambda seconds: waits.set())

    def slowly(*arguments, **named):
        assert waits.wait(30)
        return create(*arguments, **named)

    def send(_):
        (browser := Client()).cookies = cookies
        try:
            return browser.post("/", NEW)["Location"]
        finally:
            connection.close()

    monkeypatch.setattr(services, "create_project", slowly)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(send, "12")) == ["/projects/saga/"] * 2
    assert Project.objects.count() == 1


def test_another_key_or_content_or_sender_or_no_key_is_a_new_submission(api, visitor):
    for form in (NEW, NEW, NEW | {"submission_key": "other"}, NEW | {"name": "Edda"}):
        visitor.post("/", form)
    Api("bo").browser().post("/", NEW)
    for _ in range(2):
        visitor.post("/", {"name": "Script", "model": ""})
    slugs = "edda p saga saga-2 saga-3 script script-2"
    assert " ".join(sorted(Project.objects.values_list("slug", flat=True))) == slugs


def test_a_secret_is_shown_to_both_sendings_and_is_not_stored(api, visitor):
    form = {"invite": "", "role": "viewer", "submission_key": "k" * 32}
    first, second = (visitor.post("/projects/p/team/", form).text for _ in range(2))
    assert re.search(r"/join/(.+?)/", first)[1] in second
    assert Invitation.objects.count() == 1
    stored = Submission.objects.get()
    for guess in (bytes.fromhex(stored.digest), b"k" * 32):
        with pytest.raises(Exception, match="decompressing"):
            middleware.unseal(bytes(stored.answer), guess)


def test_whoever_joins_with_a_double_click_ends_up_signed_in(api):
    link = api.post("projects/p/invitations/", role="viewer").json()["link"]
    form = {"username": "bo", "password1": "a long secret", "password2": "a long secret"}
    for browser in (Client(), Client()):  # a browser drops the first answer, and its cookie
        browser.post(link, form | {"submission_key": "k"})
    assert browser.get("/projects/p/").status_code == 200


def upload(visitor, content):
    form = {"file": SimpleUploadedFile("a.txt", content), "kind": "text", "submission_key": "k"}
    return visitor.post("/projects/p/", form, headers={"Accept": "application/jsonl"})


def test_an_upload_is_told_from_another_by_its_content(api, visitor):
    first, second, other = (upload(visitor, text).getvalue() for text in (b"A", b"A", b"B"))
    assert first == second != other
    assert "location" in json.loads(second.splitlines()[-1])
    assert [one["tokens"] for one in api.sentences()] == [["A"], ["B"]]


def test_an_upload_whose_answer_was_cut_short_is_not_repeated_blindly(transactional_db):
    api = Api("ada")
    api.post("projects/", slug="p", name="P", model=None)
    visitor = api.browser()
    first = upload(visitor, b"A")
    while b"location" not in next(first.streaming_content):
        pass
    first.close()
    second = upload(visitor, b"A")
    assert (second.status_code, Document.objects.count()) == (409, 1)
    assert "look there before you send it again" in second.json()["detail"]


def test_a_form_that_is_sent_again_much_later_says_that_it_did_nothing(api, visitor):
    form = {"language": "de", "submission_key": "k"}
    visitor.post("/projects/p/settings/", form, follow=True)
    visitor.post("/projects/p/settings/", {"language": "is"}, follow=True)
    Submission.objects.update(answered_at=F("answered_at") - timedelta(minutes=5))
    assert "already sent" in visitor.post("/projects/p/settings/", form).text
    assert "Saved." not in visitor.get("/projects/p/settings/").text
    assert Project.objects.get().language == "is"


def test_a_refused_request_can_be_tried_again_and_old_answers_are_dropped(api, visitor):
    visitor.post("/", NEW)
    Submission.objects.update(created_at=F("created_at") - middleware.KEPT)

    def add():
        body, headers = {"user": "bo", "role": "viewer"}, {"Idempotency-Key": "k"}
        return api.client.post("/api/v1/projects/p/members/", body, "json", headers=headers)

    assert add().status_code == 400
    Api("bo")
    assert add().status_code == 200
    assert Submission.objects.count() == 1


def test_the_api_honours_an_idempotency_key(api):
    def send(key):
        body = {"file": SimpleUploadedFile("a.txt", b"A b"), "kind": "tokens"}
        route = "/api/v1/projects/p/documents/"
        answer = api.client.post(route, body, headers={"Idempotency-Key": key})
        return answer.status_code, answer.json()["documents"]

    assert send("one") == send("one") != send("two")
    assert len(api.sentences()) == 2
