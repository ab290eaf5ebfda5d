import pytest
from django.core.management import call_command
from rest_framework.test import APIClient


def test_text_is_split_into_sentences_in_document_order(api):
    assert api.upload("It rains. We don't mind.", "text").status_code == 201
    api.upload("One more")
    assert [(row["tokens"], row["status"]) for row in api.sentences()] == [
        (["It", "rains", "."], "new"),
        (["We", "do", "n't", "mind", "."], "new"),
        (["One", "more"], "new"),
    ]


def test_the_sentence_list_comes_in_pages(api):
    api.upload("a\n" * 130)
    page = api.get("projects/p/sentences/").json()
    assert (page["count"], len(page["results"])) == (130, 100)
    assert len(api.client.get(page["next"]).json()["results"]) == 30


def test_gold_trees_come_back_as_they_went_in(api, harbour):
    api.upload(harbour.read_bytes(), "gold")
    assert "".join(api.export().split()) == "".join(harbour.read_text().split())


def test_a_broken_file_imports_nothing_and_says_where_it_is_broken(api):
    response = api.upload("(S (N a))\n(S (N b)", "gold", "broken.mrg")
    assert response.status_code == 400
    assert response.json()["detail"].startswith("broken.mrg, line 2, column 1: ")
    assert api.sentences() == []


def test_an_overlong_sentence_is_refused_and_the_rest_imports(api):
    response = api.upload("a b\n" + "x " * 501 + "\nc d")
    assert "Split it" in response.json()["warnings"][0]
    assert [row["status"] for row in api.sentences()] == ["new", "too_long", "new"]
    assert "Split it" in api.open(1).now["detail"]


def test_a_file_past_the_size_limit_is_refused(api, settings):
    settings.MAX_UPLOAD_BYTES = 2**20
    assert "limit" in api.upload("a " * 2**20).json()["detail"]


@pytest.mark.parametrize("body", [{"slug": "p"}, {"slug": "a b"}, {"model": "/etc/passwd"}])
def test_a_bad_project_is_refused(api, body):
    assert (
        api.post("projects/", **{"slug": "q", "name": "Q", "model": None} | body).status_code == 400
    )


def test_every_route_needs_a_user(api):
    routes = api.get("schema/").json()["paths"]
    assert len(routes) > 15
    for route, methods in routes.items():
        for method in methods:
            response = getattr(APIClient(), method)(route.format(slug="p", id=1, key="k"))
            assert response.status_code == 401, route


def test_a_login_cookie_needs_the_csrf_token(api):
    client = APIClient(enforce_csrf_checks=True)
    client.force_login(api.user)
    assert client.get("/api/v1/projects/").status_code == 200
    assert client.post("/api/v1/projects/", {"slug": "q", "name": "Q"}).status_code == 403


def test_the_schema_is_valid(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=str(tmp_path / "schema"))
    assert "/api/v1/sentences/{id}/annotation/corrections/" in (tmp_path / "schema").read_text()


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out
