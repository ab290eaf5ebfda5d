"""A project's language, the preview of an import, and documents that a parser made."""

import re
from contextlib import closing
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction

from ippann.projects.models import Document, Import, Project, Sentence
from ippann.transfer import preview
from tests.parser_core.formats.word_documents import docx, paragraph

FRENCH = "Vient-il?"
TREE = "(S (NP (NN Time)) (VP (VBZ flies)))"


def tokens(api):
    return [" ".join(row["tokens"]) for row in api.sentences()]


def shown(visitor, content, **more):
    given = {"file": SimpleUploadedFile("a.txt", content), "kind": "text"} | more
    page = visitor.post("/projects/p/preview/", given).content.decode()
    rows = re.findall(r'<li value="(\d+)">(.*?)</li>', page)
    found = {int(n): " ".join(re.findall("<span>(.*?)</span>", row)) for n, row in rows}
    return found or unescape(page)


def test_text_is_cut_by_the_projects_language_unless_the_upload_names_one(blank, visitor):
    assert blank.patch("projects/p/", language="fr-CA").json()["language"] == "fr-CA"
    blank.upload(FRENCH, "text")
    blank.upload(FRENCH, "text", language="nl")
    visitor.post("/projects/p/", {"text": FRENCH, "kind": "text"})
    visitor.post("/projects/p/", {"text": FRENCH, "kind": "text", "language": ""})
    assert tokens(blank) == ["Vient -il ?", "Vient-il ?"] * 2
    assert '<option value="fr-CA" selected>' in visitor.get("/projects/p/").content.decode()


def test_hyphens_are_cut_as_in_the_trees_of_the_projects_model(api):
    api.upload("A sea-going ship.", "text")
    Project.objects.update(model="")
    api.upload("A sea-going ship.", "text")
    assert tokens(api) == ["A sea - going ship .", "A sea-going ship ."]


def test_a_word_document_is_imported_with_its_warnings(api):
    content = docx(paragraph("It sank. We swam."), header1=paragraph("Draft"))
    answer = api.upload(content, "text", "log.docx").json()
    assert answer["warnings"] == ["Paragraphs of page headers and footers, left out: 1."]
    assert tokens(api) == ["It sank .", "We swam ."]


def test_sixty_thousand_lines_with_no_blank_one_are_imported(blank):
    lines = "night. The ship\nleft at dawn\nand sailed,\nslowly, until\n" * 15_000
    assert blank.upload(lines, "text").json()["sentences"] == 15_001


@pytest.mark.skipif(
    connection.vendor != "postgresql", reason="needs PostgreSQL: set IPPANN_TEST_DATABASE_URL"
)
def test_an_import_reads_each_row_a_few_times_where_the_planner_expects_none(blank):
    def rows_read():
        cursor.execute(
            "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = %s",
            [table],
        )
        return cursor.fetchone()[0]

    cursor, table, lines = connection.cursor(), Sentence._meta.db_table, "Gulls wait\n" * 1000
    with transaction.atomic():  # an import that fails leaves pages with no rows in them
        blank.upload(lines * 5, "tokens")
        transaction.set_rollback(True)
    with closing(connection.copy()) as daemon:
        daemon.cursor().execute(f"VACUUM (TRUNCATE false) {table}")
    before = rows_read()
    assert blank.upload(lines, "tokens").json()["sentences"] == 1000
    assert rows_read() - before < 20 * 1000


def test_the_preview_shows_what_an_import_gives_and_stores_nothing(api, visitor):
    content = b"A sea-going <b>. " + b"It sank. " * 9
    assert shown(visitor, content) == {1: "A sea - going &lt; b &gt; ."} | dict.fromkeys(
        range(2, 6), "It sank ."
    )
    assert shown(visitor, TREE.encode(), kind="gold") == {1: "Time flies"}
    assert "line 1, column" in shown(visitor, TREE[:-1].encode(), kind="gold")
    assert "this holds trees" in shown(visitor, TREE.encode())
    assert not Import.objects.exists()
    assert not Sentence.everything.exists()


def test_the_preview_of_an_encoding_shows_a_sentence_that_tells_it_from_others(api, visitor):
    content = ("It sank. " * 7 + "Привет.").encode("windows-1251")
    assert "“Привет.” in windows-1251" in shown(visitor, content)
    assert shown(visitor, content, encoding="windows-1251")[8] == "Привет ."


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("length", [61, 62, 63])
def test_a_file_that_the_preview_cuts_short_is_not_blamed(
    api, visitor, monkeypatch, encoding, length
):
    monkeypatch.setattr(preview, "BYTES", length)
    assert shown(visitor, ("Да нет. " * 20).encode(encoding))[1] == "Да нет ."
    assert "is not UTF-8" in shown(visitor, ("Да нет. " * 20).encode("windows-1251"))
    trees = ("(S (N a) (V b))\n" * 20).encode(encoding)
    assert shown(visitor, trees, kind="draft")[1] == "a b"


def test_settings_are_changed_one_at_a_time_through_the_api(api):
    made = api.post("projects/", slug="q", name="Q", language="pt_BR").json()
    assert (made["language"], made["predict"]) == ("pt-BR", True)
    api.patch("projects/q/", predict=False)
    now = api.client.patch("/api/v1/projects/q/", {"double_share": 5}, format="json").json()
    assert (now["language"], now["predict"], now["double_share"]) == ("pt-BR", False, 5)
    assert api.patch("projects/q/", language="").json()["language"] == ""
    assert "Use de." in api.patch("projects/q/", language="German").content.decode()
    assert api.patch("projects/q/", langage="de").status_code == 400


def test_settings_are_given_at_creation_and_changed_on_their_page(api, visitor):
    visitor.post("/", {"name": "Sagas", "model": "", "language": "is"})
    settings = Project.objects.filter(slug="sagas").values_list("language", "predict")
    assert settings.get() == ("is", True)
    refused = visitor.post("/projects/sagas/settings/", {"language": "Old Norse"})
    assert b"not a language code" in refused.content
    visitor.post("/projects/sagas/settings/", {"language": "non"})
    assert settings.get() == ("non", False)


def test_trees_are_marked_as_parser_output_at_import_or_later(api, visitor):
    (made,) = api.upload(TREE, "draft", parser_output=True).json()["documents"]
    route = f"projects/p/documents/{made['id']}/"
    assert api.patch(route, assignees=["ada"]).json()["parser_output"]
    now = api.patch(route, parser_output=False).json()
    assert (now["parser_output"], now["assignees"]) == (False, ["ada"])
    visitor.post("/projects/p/documents/", {"document": made["id"], "parser_output": "yes"})
    visitor.post("/projects/p/", {"text": TREE, "kind": "draft", "parser_output": "on"})
    visitor.post("/projects/p/", {"text": TREE, "kind": "draft"})
    assert [one.parser_output for one in Document.objects.all()] == [True, True, False]


def test_text_cannot_be_marked_as_parser_output(api):
    (made,) = api.upload("It sank.", "text").json()["documents"]
    refused = api.patch(f"projects/p/documents/{made['id']}/", parser_output=True)
    assert "did not come as trees" in refused.json()["detail"]
