import io
import zipfile

import pytest

from ippann.projects.models import Project
from ippann.schemes.models import ProjectScheme
from tests.conftest import ROOT
from tests.ippann.conftest import drain

ROUTE = "projects/p/scheme/"
PAGE = "/projects/p/tag-set/scheme/"
HEADER = """#FORMAT 4
#BOT WORDTAG
-1\tUNKNOWN\tN\tnot tagged
1\tNN\tY\tcommon noun
2\t$(\tN\tother punctuation
#EOT WORDTAG
#BOT MORPHTAG
1\tPsp\tpast participle
#EOT MORPHTAG
#BOT EDGETAG
1\tSVP\tseparable particle & the like
#EOT EDGETAG
"""
NEGRA = (ROOT / "fixtures/hafen.export").read_text("utf-8")


@pytest.fixture
def german(blank):
    Project.objects.update(language="de")
    content = HEADER + NEGRA[NEGRA.index("#BOS") :]
    assert blank.upload(content, "gold", "hafen.export").status_code == 201
    return blank


def scheme(api):
    return api.get(ROUTE).json()


def used(api):
    return {name for name, is_used in scheme(api)["layers"].items() if is_used}


def new_sentence(api, text):
    assert api.upload(text, "text").status_code == 201
    return api.open(-1)


def rows(export):
    """Return the rows of the last sentence of a NEGRA export."""
    return [line.split("\t") for line in export.split("#BOS")[-1].splitlines()[1:-1]]


def test_a_new_project_is_plain(api):
    assert used(api) == {"function_tags", "links", "empty_elements", "comments"}
    assert [scheme(api)[name] for name in ("format", "attributes", "root")] == ["", {}, "ROOT"]


def test_the_scheme_is_inferred_from_an_import_and_from_an_earlier_releases_project(german):
    found = scheme(german)
    assert used(german) >= {"lemmas", "attributes", "crossings", "secondary_edges"}
    assert "empty_elements" not in used(german)
    assert "Nom.Pl.Fem" in found["attributes"]["morph"]
    names = ("format", "word_edges", "punctuation", "root", "hyphens")
    assert [found[name] for name in names] == ["export", True, "root", "", "keep"]
    ProjectScheme.objects.all().delete()
    assert scheme(german) == found


def test_deleting_a_document_takes_back_what_it_showed(german):
    document = german.get("projects/p/documents/").json()["results"][0]["id"]
    assert german.delete(f"projects/p/documents/{document}/").status_code == 204
    assert scheme(german)["format"] == ""
    assert "crossings" not in used(german)


def test_what_a_manager_set_survives_an_import(blank):
    given = {"layers": {"secondary_edges": False}, "attributes": {"case": ["Nom"], "morph": None}}
    assert blank.patch(ROUTE, **given, hyphens="cut").status_code == 200
    blank.upload(NEGRA, "gold", "hafen.export")
    found = scheme(blank)
    assert (found["attributes"], found["hyphens"]) == ({"case": ["Nom"]}, "cut")
    assert "secondary_edges" not in used(blank)
    assert "crossings" in used(blank)
    assert found["set_by_managers"] == ["attributes", "hyphens", "layers"]
    assert [*blank.patch(ROUTE, reset=True).json()["attributes"]] == ["morph"]


def test_only_a_manager_changes_it_and_only_to_something_possible(api, colleague):
    assert colleague.get(ROUTE).status_code == 200
    assert colleague.patch(ROUTE, root="").status_code == 403
    assert colleague.browser().post(PAGE, {"ready": "tiger"}).status_code == 403
    before = scheme(api)
    for bad in (
        {"root": "S"},
        {"format": "svg"},
        {"colour": "red"},
        {"layers": {"glosses": True}},
        {"attributes": {"a b": []}},
        {"attributes": {"word": []}},
        {"attributes": {"case": ["a\nb"]}},
        {"ready": "other"},
    ):
        assert api.patch(ROUTE, **bad).status_code == 400, bad
    assert scheme(api) == before
    assert api.patch(ROUTE, **before).json()["layers"] == before["layers"]


def test_the_form_sets_only_what_was_changed_on_it(german):
    browser = german.browser()
    page = browser.get(PAGE)
    assert "It hangs from the root" in page.text
    shown = {field.name: field.value() for field in page.context["form"]}
    sent = {name: value for name, value in shown.items() if value is not False}
    sent |= {f"initial-{name}": value for name, value in shown.items()}
    german.patch(ROUTE, clitics="cut")  # by someone else, meanwhile
    browser.post(PAGE, sent | {"save": "", "root": "none", "attributes": "morph\ncase: Nom; Acc"})
    found = scheme(german)
    assert found["set_by_managers"] == ["attributes", "clitics", "root"]
    assert (found["root"], found["clitics"]) == (None, "cut")
    assert found["attributes"]["case"] == ["Nom", "Acc"]


def test_a_new_sentence_follows_the_scheme_with_no_model(german):
    work = new_sentence(german, "Das Nord-Tor, geht's auf?")
    assert work.now["tokens"] == ["Das", "Nord-Tor", ",", "geht's", "auf", "?"]
    work.do("span", start=0, end=6, label="S")
    work.relabel(5, "PTKVZ-SVP")
    assert work.now["constituents"][5]["label"] == "PTKVZ"
    assert work.now["parents"] == [-1, 0, 0, -1, 0, 0, -1]
    work.do("confirm")
    written = rows(german.export("as=export"))
    assert [row[-1] for row in written] == ["500", "500", "0", "500", "500", "0", "0"]
    assert written[4][2:5] == ["PTKVZ", "--", "SVP"]
    assert 'cat="ROOT"' not in german.export("as=tiger")
    archive = zipfile.ZipFile(io.BytesIO(german.get("projects/p/export/?as=original").getvalue()))
    assert archive.namelist() == ["hafen.export", "a.export"]


def test_a_mark_that_the_annotator_moves_into_a_phrase_stays_there(german):
    work = new_sentence(german, "Netze, Boote")
    work.do("span", start=0, end=3, label="CNP")
    work.do("move", position=2, parent=0)
    work.relabel(0, "NP")
    assert work.now["parents"] == [-1, 0, 0, 0]


def test_the_headers_definitions_reach_the_tag_set_and_every_export(german):
    described = {
        (one["kind"], one["name"]): one["description"]
        for one in german.get("projects/p/tag-set/").json()["labels"]
    }
    assert described["tag", "$-LRB-"] == "other punctuation"
    assert described["function", "SVP"] == "separable particle & the like"
    assert ("tag", "UNKNOWN") not in described
    german.upload(NEGRA, "gold", "more.export")
    negra, tiger = german.export("as=export"), german.export("as=tiger")
    assert "\t$(\tN\tother punctuation\n" in negra
    assert "#BOT MORPHTAG\n1\tPsp\tpast participle\n" in negra
    german.post("projects/", slug="q", name="Q", model=None)
    german.upload(tiger, "gold", "all.xml", slug="q")
    again = german.get("projects/q/tag-set/").json()["labels"]
    read = {(one["kind"], one["name"]): one["description"] for one in again}
    for label in (("tag", "NN"), ("tag", "$-LRB-"), ("function", "SVP")):
        assert read[label] == described[label] != ""


def test_a_ready_scheme_holds_the_parser_to_its_layers(api):
    text = "The nets, she said, were mended."
    assert new_sentence(api, text).now["empties"]
    browser = api.browser()
    browser.post(PAGE, {"ready": "tiger"})
    now = new_sentence(api, text).now
    assert not now["empties"]
    marks = [at for at, n in enumerate(now["constituents"]) if n["label"] in ",."]
    assert [now["parents"][at] for at in marks] == [-1, -1, -1]
    assert browser.get("/projects/p/export/").context["chosen"].target == "export"


def test_a_layer_that_annotators_begin_to_use_joins_the_scheme(blank):
    work = new_sentence(blank, "Nets dry.")
    work.do("span", start=0, end=3, label="S")
    work.do("decoration", position=1, lemma="net")
    assert "lemmas" not in used(blank)
    work.do("confirm")
    assert "lemmas" in used(blank)


def test_parse_follows_the_scheme_of_a_downloaded_version(german, run, tmp_path):
    drain()
    german.patch(ROUTE, root=None, layers={"lemmas": False})
    key = Project.objects.get().model
    (model := tmp_path / "de.model").write_bytes(german.get(f"projects/p/models/{key}/").getvalue())
    (text := tmp_path / "de.txt").write_text("Netze, hat er Nord-Netze geflickt.", "utf-8")
    status, out, _ = run("parse", model, text, "--language", "de", "--decorated", "--to", "export")
    words = {row[0]: row for row in rows(out)}
    assert status == 0
    assert "Nord-Netze" in words
    assert (words[","][5], words["."][5], words["hat"][1]) == ("0", "0", "--")
    assert "ROOT" not in run("parse", model, text, "--decorated", "--to", "tiger")[1]
