"""Which files are synced, with which documents, and what becomes of those that one side lacks."""

import io
import zipfile

import pytest

from ippann.projects.models import Document, Sentence
from tests.ippann.syncing.conftest import Clone, alpino, editing, names, retag, treebank

A = treebank("a")


def test_only_treebanks_are_imported_from_every_subfolder(folder):
    folder.write("texts/old/a.psd", A)
    folder.write("texts/b.txt", treebank("b"))
    for name in ("README", "guide.md", "a.psd.orig", "a.psd~", ".git/a.psd", "drafts/c.psd"):
        folder.write(name, A)
    folder.write("notes.txt", "Tag it so (see the guide): (NP (D the) (N skiff)), and not else.")
    folder.write("unwritable.tree", "[S [NP [D the] [N skiff]] [V sank]]")
    folder.write("rules.toml", "[[rule]]")
    folder.write("logo.png", b"\x89PNG\r\n\x1a\n\x00\x00")
    folder.write(".ippannignore", "# not yet\ndrafts/\n")
    before = folder.files()
    assert not folder.sync().left
    assert names() == ["texts/b.txt", "texts/old/a.psd"]
    assert folder.files() == before
    assert folder.read(".ippann-sync/.gitignore") == "*\n"


def test_the_first_sync_pairs_by_name_or_by_sentences_and_makes_no_twin(blank, folder):
    for text, name in (("a", "a.psd"), ("b", "b.psd"), ("c", "upload.psd"), ("d", "d.psd")):
        blank.upload(treebank(text), "gold", name)
    retag(blank, "c1", "NS")
    folder.write("a.psd", A.replace("(N a1)", "(NPR a1)"))
    folder.write("psd/b.psd", treebank("b"))
    folder.write("psd/c.psd", treebank("c"))
    folder.write("psd/d.psd", treebank("unrelated"))
    assert not folder.sync().left
    assert names() == ["a.psd", "b.psd", "d.psd", "psd/d.psd", "upload.psd"]
    assert {*folder.files()} == {"a.psd", "d.psd", "psd/b.psd", "psd/c.psd", "psd/d.psd"}
    assert "(NS c1)" in folder.read("psd/c.psd")
    assert "(NPR a1)" in blank.export()


def test_a_renamed_file_keeps_its_document_in_every_clone(blank, clone, tmp_path):
    other = Clone(tmp_path / "other")
    other.sync()
    documents = {*Document.objects.all()}
    (clone.root / "a.psd").unlink()
    clone.write("done/first.psd", A.replace("(N a1)", "(NPR a1)"))
    retag(blank, "a2", "NS")
    assert clone.sync().changed == ["done/first.psd"]
    other.sync()
    assert other.read("a.psd") == clone.read("done/first.psd")
    (other.root / "done").mkdir()
    (other.root / "a.psd").rename(other.root / "done/first.psd")
    other.sync()
    assert other.files() == clone.files()
    assert (names(), {*Document.objects.all()}) == (["b.psd", "done/first.psd"], documents)


def test_nothing_is_deleted_or_brought_back_unasked(blank, clone):
    (clone.root / "a.psd").unlink()
    blank.delete(f"projects/p/documents/{Document.objects.get(name='b.psd').pk}/")
    for _ in range(2):
        assert not clone.sync().changed
        assert clone.said.count("--delete") == 2
        assert ([*clone.files()], names()) == (["b.psd"], ["a.psd"])
    clone.sync(delete=True)
    assert ([*clone.files()], names()) == ([], [])


def test_what_the_other_side_has_edited_is_not_deleted_but_can_be_restored(blank, clone):
    (clone.root / "a.psd").unlink()
    retag(blank, "a1", "NS")
    blank.delete(f"projects/p/documents/{Document.objects.get(name='b.psd').pk}/")
    clone.edit("b.psd", "(N b1)", "(NPR b1)")
    assert clone.sync(delete=True).left == ["a.psd", "b.psd"]
    assert clone.sync(restore=True).changed == ["a.psd", "b.psd"]
    assert "(NS a1)" in clone.read("a.psd")
    assert "(NPR b1)" in blank.export()
    assert clone.sync().in_step == names() == ["a.psd", "b.psd"]


def test_a_fresh_clone_does_not_bring_back_a_document_from_the_trash(blank, folder):
    blank.upload(A, "gold", "a.psd")
    blank.delete(f"projects/p/documents/{Document.objects.get().pk}/")
    folder.write("a.psd", A)
    assert folder.sync(delete=True).left == ["a.psd"]
    assert ([*folder.files()], names()) == (["a.psd"], [])


def test_names_from_the_project_neither_escape_nor_collide(blank, folder, tmp_path):
    folder.write("notes.txt", "Some notes.")
    given = ["../up.psd", "/top.psd", ".git/hooks/x.psd", "a.psd", "A.psd", "a.psd", "notes.txt"]
    for at, name in enumerate(given):
        blank.upload(treebank(f"t{at}x"), "gold", f"{at}.psd")
        Document.objects.filter(name=f"{at}.psd").update(name=name)
    *_, upper, twin, notes = Document.objects.values_list("pk", flat=True)
    assert not folder.sync().left
    written = {f"A ({upper}).psd", f"a ({twin}).psd", f"notes ({notes}).txt", "a.psd"}
    assert {*folder.files()} == written | {"up.psd", "top.psd", "git/hooks/x.psd", "notes.txt"}
    assert folder.read("notes.txt") == "Some notes."
    assert [*tmp_path.iterdir()] == [folder.root]
    (folder.root / ".ippann-sync/state.sqlite3").unlink()
    assert len(folder.sync().in_step) == len(given)


def test_symbolic_links_are_neither_read_nor_written_through(blank, clone, tmp_path):
    outside = Clone(tmp_path / "outside", a=A, c=treebank("c"))
    before = outside.files()
    (clone.root / "a.psd").unlink()
    (clone.root / "a.psd").symlink_to(outside.root / "a.psd")
    (clone.root / "more").symlink_to(outside.root)
    retag(blank, "a1", "NS")
    blank.upload(treebank("d"), "gold", "d.psd")
    Document.objects.filter(name="d.psd").update(name="more/d.psd")
    assert clone.sync(delete=True).left == ["a.psd", "more/d.psd"]
    assert "more is a symbolic link" in clone.said
    assert outside.files() == before
    assert (clone.root / "a.psd").is_symlink()
    assert names() == ["a.psd", "b.psd", "more/d.psd"]


def test_a_document_that_came_as_text_gets_a_file_of_its_confirmed_trees(blank, folder):
    text = "The skiff sank .\nThe gull flew .\nThe tide rose .\n"
    blank.upload(text, name="story.txt")
    folder.write("story.txt", text)
    folder.sync()
    assert [*folder.files()] == ["story.txt"]

    def annotate(noun, verb):
        annotator = editing(blank, noun)
        annotator.do("brackets", text=f"(S (NP (DT The) (NN {noun})) (VBD {verb}) (. .))")
        annotator.do("confirm")

    annotate("gull", "flew")
    folder.sync()
    folder.edit("story.mrg", "(NN gull)", "(NNP gull)")
    annotate("skiff", "sank")
    assert not folder.sync().left
    first, second = folder.read("story.mrg").splitlines()
    assert "(NN skiff)" in first
    assert "(NNP gull)" in second
    assert (Sentence.objects.count(), names()) == (3, ["story.txt"])


@pytest.fixture(params=["cdb/", ""])
def dutch(request, folder):
    """A folder of one-sentence files, in a subfolder or at the top."""
    for number, word in ((1, "boot"), (2, "meeuw"), (10, "haven")):
        folder.write(f"{request.param}{number}.xml", alpino(word))
    folder.sync()
    return folder, request.param


def test_a_folder_of_one_sentence_files_is_one_document(blank, dutch, tmp_path):
    folder, at = dutch
    folder.write(f"{at}1.xml", alpino("boot", "name"))
    folder.write(f"{at}3.xml", alpino("golf"))
    retag(blank, "meeuw", "adj")
    expected = folder.files() | {f"{at}2.xml": alpino("meeuw", "adj").encode()}
    assert not folder.sync().left
    assert folder.files() == expected
    assert [one.tokens[1] for one in Sentence.objects.all()] == ["boot", "meeuw", "golf", "haven"]
    other = Clone(tmp_path / "other")
    other.sync()
    assert sorted(other.files().values()) == sorted(expected.values())
    assert len(names()) == 1


def test_a_sentence_file_is_deleted_only_when_that_is_asked_for(blank, dutch):
    folder, at = dutch
    (folder.root / f"{at}10.xml").unlink()
    assert folder.sync().left
    assert Sentence.objects.count() == 3
    assert not folder.sync(delete=True).left
    editing(blank, "boot").do("merge")
    editing(blank, "boot").do("confirm")
    before = folder.files()
    assert folder.sync().left
    assert folder.files() == before
    assert not folder.sync(delete=True).left
    assert [*folder.files()] == [f"{at}1.xml"]


def test_sentence_files_find_the_zip_that_they_were_imported_as(blank, folder):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, word in (("x/1.xml", "boot"), ("x/2.xml", "meeuw"), ("y/1.xml", "haven")):
            archive.writestr(f"main/{name}", alpino(word))
            folder.write(f"trees/{name}", alpino(word))
    blank.upload(stream.getvalue(), "gold", "main.zip")
    retag(blank, "haven", "adj")
    expected = folder.files() | {"trees/y/1.xml": alpino("haven", "adj").encode()}
    assert folder.sync().changed == ["trees/"]
    assert (folder.files(), names()) == (expected, ["main.zip"])
