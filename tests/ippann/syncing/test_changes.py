"""Changes going each way, and the base that a changed file is merged against."""

import shutil
import stat

import pytest

from ippann.projects.models import Document
from ippann.transfer.models import Version
from tests.ippann.syncing.conftest import Clone, names, retag, treebank

A = treebank("a")


def test_each_side_gets_the_others_changes_and_no_other_byte_changes(blank, clone):
    (clone.root / "a.psd").chmod(0o640)
    untouched = (clone.root / "b.psd").stat()
    clone.edit("a.psd", "(N a1)", "(NPR a1)")
    retag(blank, "a3", "NS")
    assert clone.sync().changed == ["a.psd"]
    assert clone.read("a.psd") == A.replace("(N a1)", "(NPR a1)").replace("(N a3)", "(NS a3)")
    assert "(NPR a1)" in blank.export()
    assert stat.S_IMODE((clone.root / "a.psd").stat().st_mode) == 0o640
    assert (clone.root / "b.psd").stat().st_ino == untouched.st_ino
    assert clone.said.splitlines() == [
        "To do:",
        "  a.psd: take its changes into the project, and the project's into the file",
        "a.psd: the project has 1 sentence changed.",
        "a.psd: written.",
    ]


def test_files_in_step_cost_only_the_listing(clone):
    clone.backend.fetch = clone.backend.push = None
    assert clone.sync().in_step == ["a.psd", "b.psd"]
    assert not clone.said


@pytest.mark.parametrize(
    ("encoding", "named"), [("utf-8-sig", None), ("utf-16", None), ("cp1252", "cp1252")]
)
def test_a_file_keeps_its_encoding_and_line_ends(blank, folder, encoding, named):
    text = treebank("þ").replace("\n", "\r\n").rstrip()
    folder.write("a.psd", text.encode(encoding))
    folder.write("b.psd", treebank("ð"))
    folder.sync(encoding=named)
    retag(blank, "þ2", "NS")
    retag(blank, "ð2", "NS")
    assert not folder.sync(encoding=named).left
    assert folder.files()["a.psd"] == text.replace("(N þ2)", "(NS þ2)").encode(encoding)


def test_clones_with_other_line_ends_each_keep_their_own(clone, tmp_path):
    windows = Clone(tmp_path / "windows", a=A.replace("\n", "\r\n"))
    assert windows.sync().in_step == ["a.psd"]
    for one, word in ((windows, "a1"), (clone, "a2")):
        one.edit("a.psd", f"(N {word})", f"(NS {word})")
        one.sync()
    windows.sync()
    assert clone.read("a.psd") == A.replace("(N a1)", "(NS a1)").replace("(N a2)", "(NS a2)")
    assert windows.read("a.psd") == clone.read("a.psd").replace("\n", "\r\n")


def test_a_dry_run_says_what_would_change_and_changes_nothing(blank, clone, folder):
    clone.edit("a.psd", "(N a1)", "(NPR a1)")
    clone.write("c.psd", treebank("c"))
    retag(blank, "b1", "NS")
    before = clone.files(), blank.export(), Version.objects.count()
    assert clone.sync(dry_run=True).changed == ["a.psd", "b.psd", "c.psd"]
    assert "a.psd: the project would have 1 sentence changed." in clone.said
    assert folder.sync(dry_run=True).changed == ["a.psd", "b.psd"]
    assert not [*folder.root.iterdir()]
    assert before[::2] == (clone.files(), Version.objects.count())
    assert before[1] == blank.export()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (A.replace("(N a2))", "(N a2"), "line"),
        (treebank("other"), "text"),
        ("", "no sentences"),
        (f"{A}<<<<<<< HEAD\n=======\n>>>>>>> main\n", "git has marked a conflict at line 16"),
    ],
)
def test_a_file_that_cannot_be_taken_is_refused_and_the_others_go_on(blank, clone, text, reason):
    clone.write("a.psd", text)
    clone.edit("b.psd", "(N b1)", "(NS b1)")
    retag(blank, "a1", "NS")
    before = blank.export()
    summary = clone.sync()
    assert (summary.left, summary.changed) == (["a.psd"], ["b.psd"])
    assert reason in clone.said
    assert clone.read("a.psd") == text
    assert blank.export() == before.replace("(N b1)", "(NS b1)")


def test_a_file_is_left_alone_while_its_document_has_conflicts(blank, clone, tmp_path):
    other = Clone(tmp_path / "other")
    other.sync()
    clone.edit("a.psd", "(N a1)", "(NPR a1)")
    retag(blank, "a1", "NS")
    retag(blank, "a2", "NS")
    for one in (clone, clone, other):
        before = one.files()
        assert one.sync().left == ["a.psd"]
        assert "1 conflict is open" in one.said
        assert "/projects/p/review/" in one.said
        assert one.files() == before


@pytest.mark.parametrize("edit", [None, ("(N a4)", "(NPR a4)"), ("(VBD sanka1)", "(VBP sanka1)")])
def test_an_older_copy_does_not_undo_the_projects_edits(blank, clone, edit):
    for word in ("a1", "a2"):
        retag(blank, word, "NS")
        clone.sync()
    expected = clone.read("a.psd")
    clone.write("a.psd", A.replace(*edit) if edit else A)
    assert not clone.sync().left
    assert clone.read("a.psd") == (expected.replace(*edit) if edit else expected)
    assert "--revert" in clone.said


def test_an_older_copy_undoes_them_when_that_is_asked_for(blank, clone):
    retag(blank, "a1", "NS")
    clone.sync()
    clone.write("a.psd", A)
    clone.sync(revert=True)
    assert clone.read("a.psd") == A
    assert "NS" not in blank.export()


@pytest.mark.parametrize("syncs_between", [0, 1])
def test_only_the_next_sync_can_undo_just_what_an_older_copy_lacked(blank, clone, syncs_between):
    retag(blank, "a1", "NS")
    clone.sync()
    clone.write("a.psd", A + treebank("new", 1))
    retag(blank, "a2", "NS")
    for _ in range(1 + syncs_between):
        clone.sync()
    clone.sync(revert=True)
    text = A.replace("(N a1)", "(NS a1)") if syncs_between else A
    assert clone.read("a.psd") == text.replace("(N a2)", "(NS a2)") + treebank("new", 1)


def test_the_folder_can_take_back_its_own_edit_or_one_of_several_from_the_project(blank, clone):
    clone.edit("a.psd", "(N a1)", "(NPR a1)")
    clone.sync()
    clone.write("a.psd", A)
    clone.sync()
    assert "NPR" not in blank.export()
    for word in ("a1", "a2", "a3"):
        retag(blank, word, "NS")
    clone.sync()
    clone.write("a.psd", text := A.replace("(N a3)", "(NS a3)"))
    clone.sync()
    assert clone.read("a.psd") == text
    assert blank.export().count("(NS ") == 1


def test_what_git_brings_from_another_clone_is_no_new_edit(blank, clone, tmp_path):
    other = Clone(tmp_path / "other")
    other.sync()
    retag(blank, "a1", "NS")
    clone.sync()
    other.write("a.psd", clone.read("a.psd").replace("(N a2)", "(NPR a2)"))
    retag(blank, "a1", "ADJ")
    assert not other.sync().left
    assert other.read("a.psd") == A.replace("(N a1)", "(ADJ a1)").replace("(N a2)", "(NPR a2)")


def test_a_similar_version_from_another_clone_is_not_taken_for_the_base(blank, clone, tmp_path):
    other = Clone(tmp_path / "other")
    other.sync()
    for one in (clone, other):
        one.edit("a.psd", "(D the)", "(DET the)")
    clone.edit("a.psd", "(N a1)", "(NS a1)")
    clone.sync()
    other.sync()
    assert other.read("a.psd") == clone.read("a.psd")
    assert "(NS a1)" in blank.export()


def test_a_base_that_the_project_has_forgotten_still_serves(blank, clone):
    retag(blank, "a1", "NS")
    retag(blank, "a2", "NS")
    clone.sync()
    retag(blank, "a1", "ADJ")
    blank.export(f"as=original&document={Document.objects.first().pk}")
    Version.objects.exclude(pk=Version.objects.last().pk).delete()
    clone.edit("a.psd", "(NS a2)", "(N a2)")
    assert not clone.sync().left
    assert clone.read("a.psd") == A.replace("(N a1)", "(ADJ a1)")


def test_a_fresh_clone_finds_its_documents_and_loses_nothing(blank, clone):
    retag(blank, "a1", "NS")
    clone.sync()
    shutil.rmtree(clone.root / ".ippann-sync")
    retag(blank, "a1", "ADJ")
    clone.edit("a.psd", "(N a2)", "(NPR a2)")
    assert clone.sync().changed == ["a.psd"]
    assert clone.read("a.psd") == A.replace("(N a1)", "(ADJ a1)").replace("(N a2)", "(NPR a2)")
    assert names() == ["a.psd", "b.psd"]


def test_a_fresh_clone_of_an_old_commit_does_not_undo_later_ones(clone, tmp_path):
    clone.edit("a.psd", "(N a1)", "(NPR a1)")
    clone.sync()
    other = Clone(tmp_path / "other", a=A)
    other.sync()
    assert other.files() == clone.files()
    assert "older copy" in other.said
