"""However a tree is changed in the app, its document comes back with only that change."""

import io
import zipfile

import pytest

from ippann.annotation.models import Action
from ippann.projects.models import Document
from tests.ippann.review.test_review import settle
from tests.ippann.revisions.test_revisions import revise, undo
from tests.parser_core.formats.layouts import ALPINO, FORMS, LAYOUTS, WALL_STREET

pytestmark = pytest.mark.database

TEXT = f"/* log */\n{WALL_STREET}\n{WALL_STREET.replace('tide', 'flood')}".rstrip()
WINDOWS = FORMS["CRLF and a mark"]


def download(api):
    return api.get(f"projects/p/export/?as=original&document={Document.objects.last().pk}")


def exported(api):
    return download(api).getvalue()


def relabel(api, old, new, index=0):
    work = api.open(index)
    work.relabel([node["label"] for node in work.now["constituents"]].index(old), new)
    work.do("confirm")


@pytest.mark.parametrize(
    ("layout", "form"),
    [
        ("CorpusSearch, one tree a line", "UTF-16"),
        ("comments and shared lines", "Latin-1"),
        ("NEGRA", "mixed line ends"),
        ("TIGER with other quotes", "Latin-1"),
        ("Alpino", "CRLF and a mark"),
        ("CGEL", "no last newline"),
    ],
)
def test_a_document_comes_back_byte_for_byte_even_after_it_is_confirmed(blank, layout, form):
    content = FORMS[form](LAYOUTS[layout])
    blank.upload(content, "draft", encoding="latin-1" if form == "Latin-1" else "utf-8")
    assert exported(blank) == content
    blank.open().do("confirm")
    assert exported(blank) == content
    assert ("utf-8" in download(blank)["Content-Type"]) == (form not in ("UTF-16", "Latin-1"))
    assert "\r" not in blank.export("as=mrg")


def test_each_file_of_one_sentence_keeps_its_own_form(blank):
    files = {f"{at}.xml": encode(ALPINO) for at, encode in enumerate(FORMS.values())}
    del files["5.xml"]  # XML allows no end-of-file mark
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    blank.upload(stream.getvalue(), "gold", "haven.zip")
    archive = zipfile.ZipFile(io.BytesIO(exported(blank)))
    assert {name: archive.read(name) for name in archive.namelist()} == files


@pytest.mark.parametrize("kind", ["draft", "gold"])
def test_edits_add_up_and_reversing_them_gives_the_original(blank, kind):
    blank.upload(WINDOWS(TEXT), kind)
    relabel(blank, "PP", "SBAR")
    assert exported(blank) == WINDOWS(once := TEXT.replace("(PP-", "(SBAR-", 1))
    relabel(blank, "MD", "AUX")
    assert exported(blank) == WINDOWS(once.replace("(MD", "(AUX", 1))
    relabel(blank, "SBAR", "PP")
    relabel(blank, "AUX", "MD")
    assert exported(blank) == WINDOWS(TEXT)
    assert not any("(VB reach)" in str(row) for row in Action.objects.values())


@pytest.mark.parametrize("kind", ["draft", "gold"])
def test_revisions_and_their_undoing_keep_the_layout(blank, kind):
    blank.upload(TEXT, kind)
    first = revise(blank, pattern="@PP=n", script="relabel n /^PP/SBAR/")
    revise(blank, pattern="MD=n", script="relabel n AUX")
    assert exported(blank).decode() == TEXT.replace("(PP-", "(SBAR-").replace("(MD", "(AUX")
    undo(blank, first)
    assert exported(blank).decode() == TEXT.replace("(MD", "(AUX")
    relabel(blank, "AUX", "MD")
    revise(blank, pattern="AUX=n", script="relabel n MD")
    assert exported(blank).decode() == TEXT


def test_the_parts_of_a_split_sentence_keep_their_lines(blank):
    blank.upload(TEXT, "gold")
    blank.open().do("split", token=3)
    for index in 0, 1:
        blank.open(index).do("confirm")
    assert exported(blank).decode() == TEXT.replace("(, ,) )\n", "(, ,) )))\n\n( (S \n", 1)


def test_joined_sentences_keep_their_lines(blank):
    blank.upload(text := TEXT.replace("-1", ""), "gold")
    blank.open().do("merge")
    blank.open().do("confirm")
    assert exported(blank).decode() == text.replace("(. .) ))\n\n( (S", "(. .) )\n  (S")


def test_a_late_confirmation_is_merged_into_the_same_layout(blank):
    blank.upload(TEXT, "gold")
    (late := blank.open()).relabel(0, "SINV")
    revise(blank, pattern="MD=n", script="relabel n AUX")
    late.now = blank.get(late.route).json()
    late.do("confirm")
    assert exported(blank).decode() == TEXT.replace("(MD", "(AUX").replace("(S ", "(SINV ", 1)


def test_a_reviewed_tree_keeps_the_layout(blank, colleague):
    blank.patch("projects/p/", double_share=100)
    blank.upload(WALL_STREET, "draft")
    relabel(colleague, "MD", "AUX")
    relabel(blank.hire("cy", "annotator"), "PP", "SBAR")
    assert settle(blank, f"sentences/{blank.sentences()[0]['id']}/", [0, 1]).status_code == 200
    assert exported(blank).decode() == WALL_STREET.replace("(PP-", "(SBAR-").replace("(MD", "(AUX")


def test_a_draft_that_is_parsed_again_keeps_the_lines_that_still_hold(api):
    api.upload(WALL_STREET, "draft", parser_output=True)
    work = api.open()
    work.relabel(len(work.now["constituents"]) - 2, "RP")
    work.do("confirm")
    assert exported(api).decode() == WALL_STREET.replace("(IN by)", "(RP by)")
