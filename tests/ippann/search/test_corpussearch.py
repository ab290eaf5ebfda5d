import pytest
from django.utils.http import urlencode

from tests.ippann.conftest import drain
from tests.ippann.search.test_search import build_index
from tests.parser_core.search.test_corpussearch import SAGA

pytestmark = pytest.mark.database

QUERY = "node: IP*\ndefine: def/verbs.def\nquery: (IP* iDoms {1}finite)"


def define(api, text, name="verbs.def"):
    return api.post("projects/p/definitions/", name=name, text=text)


def test_a_query_is_recognised_and_read_with_the_projects_definitions(blank):
    def search(q, **more):
        return blank.get(f"projects/p/search/?{urlencode({'q': q, **more})}").json()

    blank.upload(SAGA, "gold")
    assert search("IP* iDoms NP-OB1")["hit_count"] == 1
    assert "def/verbs.def was not found" in search(QUERY)["detail"]
    assert define(blank, "finite: VBD*").json() == [{"name": "verbs.def", "text": "finite: VBD*"}]
    build_index()
    for by in ("words", "tregex", "corpussearch"):
        answer = search(f"// {'long ' * 200}\n{QUERY}", by=by)
        assert (answer["hit_count"], answer["count"], answer["warnings"]) == (4, 2, [])
        assert search("IP* < NP-OB*", by=by)["warnings"]
    assert "matches NP-OBJ." in search("IP* iDoms NP-OBJ")["warnings"][0]
    assert define(blank, "finite: VBD*", "verbs.txt").status_code == 400
    assert define(blank, None).json() == []


def test_a_revision_query_is_applied_only_with_the_definitions_of_its_preview(blank):
    def apply():
        revision = blank.post("projects/p/revisions/", **asked).json()
        drain()
        return blank.get(f"projects/p/revisions/{revision['id']}/").json()

    blank.upload(SAGA, "gold")
    define(blank, "finite: VBD*")
    asked = {"pattern": f"{QUERY}\nappend_label{{1}}: -FIN"}
    assert len(blank.post("projects/p/revisions/", **asked, preview=True).json()["hits"]) == 4
    define(blank, "finite: NEG")
    assert "changed since the preview" in apply()["detail"]
    [hit] = blank.post("projects/p/revisions/", **asked, preview=True).json()["hits"]
    assert "(NEG-FIN ei-ei)" in hit["after"]
    assert apply()["hits"] == 1


def test_a_stale_form_does_not_overwrite_definitions_and_keeps_what_was_typed(blank):
    browser, path = blank.browser(), "/projects/p/search/definitions/"
    define(blank, "finite: VBD*")
    [file] = browser.get(path).context["files"]
    define(blank, "finite: VBP*")
    page = browser.post(path, {"name": file.name, "digest": file.digest, "text": "finite: MD"})
    assert "Someone has changed verbs.def" in page.text
    assert "finite: MD" in page.text
    assert blank.get("projects/p/definitions/").json()[0]["text"] == "finite: VBP*"
