import re
from uuid import uuid4

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from ippann.accounts.models import User
from ippann.accounts.services import setup_token
from ippann.benchmark.pages import PAGES

FORM = {"username": "first", "password1": "a long secret", "password2": "a long secret"}


def test_the_setup_link_creates_the_administrator_once(db, client):
    link = f"/setup/{setup_token()}/"
    assert client.post("/setup/guess/", FORM).status_code == 403
    assert "Time flies" in client.post(link, FORM | {"sample": "on"}, follow=True).text
    assert client.post(link, FORM | {"username": "second"}).status_code == 403
    assert [(user.username, user.is_superuser) for user in User.objects.all()] == [("first", True)]


def test_pages_need_a_login(api, client):
    api.upload("a")
    for page in (
        "/",
        "/projects/p/",
        "/projects/p/next/",
        f"/sentences/{api.sentences()[0]['id']}/",
    ):
        assert client.get(page).url.startswith("/login/")
    assert "one-time link" in client.get("/login/").text
    assert client.get("/healthz").status_code == 200


def test_a_failed_import_keeps_what_was_pasted(visitor):
    page = visitor.post("/projects/p/", {"text": "(S (N unclosed)", "kind": "gold"}).text
    assert "never closed" in page
    assert "(S (N unclosed)</textarea>" in page


def test_users_text_is_escaped(api, visitor):
    project = visitor.post("/", {"name": "<i>name", "model": "english"}).url
    visitor.post(project, {"text": "</script><i>word", "kind": "tokens"})
    for page in ("/", project, f"{project}next/"):
        text = visitor.get(page, follow=True).text
        assert "&lt;i&gt;name" in text
        assert "<i>" not in text


def test_going_on_leaves_skipped_sentences_until_last(api, visitor):
    api.upload("a\nb\nc")
    first, _, third = (f"/sentences/{row['id']}/" for row in api.sentences())
    api.open(0).do("skip")
    api.open(1).do("confirm")
    assert visitor.get("/projects/p/next/").url == third
    api.open(2).do("confirm")
    assert visitor.get("/projects/p/next/").url == first
    api.open(0).do("confirm")
    assert visitor.get("/projects/p/next/").url == "/projects/p/"


def test_the_list_can_be_filtered_and_ignores_nonsense(api, visitor):
    api.upload("apple\npear")
    api.open(1).do("skip")
    page = visitor.get("/projects/p/?status=skipped&page=x&document=y").text
    assert ">pear<" in page
    assert ">apple<" not in page


def test_a_missing_page_and_an_overlong_sentence_explain_themselves(api, visitor):
    api.upload("x " * 501)
    assert "Nothing is here" in visitor.get("/projects/none/").text
    assert "Split it" in visitor.get(f"/sentences/{api.sentences()[0]['id']}/").text


def test_the_number_of_queries_does_not_grow_with_the_project(blank, colleague, visitor):
    def grow():
        blank.upload(f"a b {uuid4()}\nc d", name=f"{uuid4()}.txt")
        blank.upload("(S (N a))", "gold")
        blank.post("projects/", slug=f"p{uuid4().hex}", name="Another", model=None)
        for who in (colleague, blank.hire(uuid4().hex, "annotator")):
            (annotator := who.open(-3)).relabel(0, f"L{who.user.pk}")
            annotator.do("confirm")

    def queries(path):
        visitor.get(path)
        with CaptureQueriesContext(connection) as captured:
            assert visitor.get(path).status_code == 200
        return len(captured)

    paths = ["/", "/api/v1/projects/p/sentences/", "/api/v1/projects/p/documents/"]
    paths += [f"/projects/p/{page}" for page in (*PAGES, "team/", "search/?q=a")]
    blank.patch("projects/p/", double_share=100)
    grow()
    few = {path: queries(path) for path in paths}
    for _ in range(3):
        grow()
    assert {path: queries(path) for path in paths} == few


@pytest.mark.parametrize("query", ["as=ptb", "as=ptb&zip=true"])
def test_an_export_is_sent_as_it_is_made(blank, query):
    blank.upload("\n".join(f"(S (N {uuid4()}) (N {uuid4()}))" for _ in range(4000)), "gold")
    pieces = list(blank.get(f"projects/p/export/?{query}").streaming_content)
    assert max(map(len, pieces)) < sum(map(len, pieces)) * 0.7


def test_a_nul_is_refused_or_ignored_on_any_database(api, visitor):
    for path, body in (
        ("/projects/p/team/", {"remove": "a\0"}),
        ("/projects/p/parser/", {"use": "a\0"}),
        ("/projects/p/tag-set/", {"remove": "tag a\0"}),
    ):
        with transaction.atomic():
            assert visitor.post(path, body).status_code in (200, 302, 400)
            transaction.set_rollback(True)


def test_a_download_that_is_abandoned_leaves_no_cursor_open(blank):
    if connection.vendor != "postgresql":
        pytest.skip("needs PostgreSQL: set IPPANN_TEST_DATABASE_URL")
    blank.upload("(S (N a))\n" * 3000, "gold")
    next(iter(download := blank.get("projects/p/export/")))
    with connection.cursor() as cursor:
        assert cursor.execute("SELECT name FROM pg_cursors").fetchall() == []
    assert download.getvalue()


def test_the_list_of_sentences_shows_the_ids_that_their_files_gave_them(blank, visitor, fixtures):
    blank.upload("( (S (N a)) (ID SAGA,<b>.1))", "gold")
    blank.upload((fixtures / "hafen.export").read_bytes(), "gold", "hafen.export")
    blank.upload("# sent_id = news-7\n1\tHi\thi\tINTJ\t_\t_\t0\troot\t_\t_\n", name="a.conllu")
    blank.upload("No ID here")
    shown = re.findall(r'class="identifier muted">(.*?)<', visitor.get("/projects/p/").text)
    assert shown == ["SAGA,&lt;b&gt;.1", "7", "8", "news-7"]


def test_a_project_is_deleted_from_its_settings(visitor):
    assert "/projects/p/delete/" in visitor.get("/projects/p/settings/").text
    assert "/projects/p/delete/" not in visitor.get("/projects/p/documents/").text
