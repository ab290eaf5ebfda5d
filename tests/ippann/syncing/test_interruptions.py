"""A sync that is stopped, or overtaken by someone else, loses nothing."""

import shutil
import threading
from itertools import count
from pathlib import Path

import pytest
from django.db import transaction

from ippann.projects.models import Sentence
from ippann.syncing import services, state, writing
from ippann.syncing.backend import UnreachableError
from ippann.transfer.exporting import Export
from parser_core import InputError
from tests.ippann.syncing.conftest import alpino, names, retag, treebank

EFFECTS = (
    *((services, name) for name in ("fetch", "push", "add", "rename", "trash")),
    *((state.State, name) for name in ("save", "forget")),
    *((Path, name) for name in ("replace", "unlink")),
    (writing, "flush_to_disk"),
    (shutil, "rmtree"),
)


class Killed(BaseException):
    pass


def is_killed(clone, monkeypatch, step):
    """Sync until just after that many effects, and say whether there were so many."""
    done = count(1)

    def mortal(effect):
        def run(*arguments, **named):
            result = effect(*arguments, **named)
            if next(done) == step:
                raise Killed
            return result

        return run

    with monkeypatch.context() as patch:
        for owner, name in EFFECTS:
            patch.setattr(owner, name, mortal(getattr(owner, name)))
        try:
            clone.sync(delete=True)
        except Killed:
            return True
    return False


def test_killed_after_any_step_it_leaves_whole_files_and_can_be_run_again(
    blank, clone, monkeypatch, tmp_path
):
    for number, word in enumerate(("boot", "meeuw", "haven")):
        clone.write(f"cdb/{number}.xml", alpino(word))
    clone.write("gone.psd", treebank("gone", 1))
    clone.sync()
    clone.edit("a.psd", "(N a1)", "(NPR a1)")
    (clone.root / "b.psd").rename(clone.root / "moved.psd")
    (clone.root / "gone.psd").unlink()
    clone.write("new.psd", treebank("new", 1))
    blank.upload(treebank("theirs", 1), "gold", "theirs.psd")
    for word, tag in (("a2", "NS"), ("boot", "adj"), ("meeuw", "adj")):
        retag(blank, word, tag)
    shutil.copytree(clone.root, start := tmp_path / "start")
    before = clone.files()
    after = before | {
        "a.psd": before["a.psd"].replace(b"(N a2)", b"(NS a2)"),
        "theirs.psd": treebank("theirs", 1).encode(),
        "cdb/0.xml": alpino("boot", "adj").encode(),
        "cdb/1.xml": alpino("meeuw", "adj").encode(),
    }
    for step in count(1):
        with transaction.atomic():
            if not is_killed(clone, monkeypatch, step):
                break
            found = clone.files()
            assert found.keys() >= before.keys()
            assert all(one in (before.get(path), after[path]) for path, one in found.items())
            # The colleague goes on working, even on what the sync has just written.
            text = found["a.psd"].replace(b"(NS a2)", b"(ADJ a2)").replace(b"(N a3)", b"(Q a3)")
            clone.write("a.psd", text)
            assert not clone.sync(delete=True).left, (step, clone.said)
            assert clone.files() == after | {"a.psd": text.replace(b"(N a2)", b"(NS a2)")}, step
            assert names() == ["a.psd", "cdb.zip", "moved.psd", "new.psd", "theirs.psd"]
            assert Sentence.objects.count() == 13
            transaction.set_rollback(True)
        shutil.rmtree(clone.root)
        shutil.copytree(start, clone.root)
    assert step > 25


def test_a_file_that_is_saved_during_the_sync_is_not_overwritten(blank, clone, monkeypatch):
    def saved_meanwhile(stream):
        clone.edit("a.psd", "(N a1)", "(NPR a1)")

    retag(blank, "a2", "NS")
    with monkeypatch.context() as patch:
        patch.setattr(writing, "flush_to_disk", saved_meanwhile)
        assert clone.sync().left == ["a.psd"]
    assert clone.read("a.psd") == (text := treebank("a").replace("(N a1)", "(NPR a1)"))
    clone.sync()
    assert clone.read("a.psd") == text.replace("(N a2)", "(NS a2)")


def test_an_edit_during_the_export_has_it_made_again(blank, clone, monkeypatch):
    files, words = Export.files, ["a3"]

    def overtaken(export, document):
        yield from files(export, document)
        if words:
            retag(blank, words.pop(), "NS")

    retag(blank, "a2", "NS")
    monkeypatch.setattr(Export, "files", overtaken)
    clone.sync()
    assert clone.read("a.psd").count("(NS ") == 2


def test_a_full_disk_leaves_the_file_as_it_was(blank, clone, monkeypatch):
    def full(stream):
        raise OSError(28, "No space left on device")

    retag(blank, "a2", "NS")
    with monkeypatch.context() as patch:
        patch.setattr(writing, "flush_to_disk", full)
        assert clone.sync().left == ["a.psd"]
    assert "a.psd: No space left on device." in clone.said
    assert clone.read("a.psd") == treebank("a")
    assert clone.sync().changed == ["a.psd"]


def test_a_second_sync_of_the_folder_waits_for_the_first(clone):
    is_locked, is_waiting = threading.Event(), threading.Event()
    order = []

    def first():
        with state.locked(clone.root, False, print):
            is_locked.set()
            is_waiting.wait(30)
            order.append("first")

    (thread := threading.Thread(target=first)).start()
    is_locked.wait(30)
    with state.locked(clone.root, False, lambda message: is_waiting.set()):
        order.append("second")
    thread.join()
    assert order == ["first", "second"]


def test_two_clones_cannot_both_add_one_file(clone):
    with pytest.raises(InputError, match=r"a\.psd"):
        clone.backend.add("a.psd", treebank("a").encode(), "gold", None)
    assert names() == ["a.psd", "b.psd"]


def test_a_project_put_back_from_a_backup_does_not_take_edits_out_of_the_folder(blank, clone):
    with transaction.atomic():
        clone.edit("a.psd", "(N a1)", "(NPR a1)")
        clone.write("c.psd", treebank("c"))
        clone.sync()
        transaction.set_rollback(True)
    blank.upload(treebank("d"), "gold", "d.psd")
    before = clone.files()
    for _ in range(2):
        assert not clone.sync().left
        assert clone.files() == before | {"d.psd": treebank("d").encode()}
    assert "(NPR a1)" in blank.export()


def test_a_damaged_state_file_is_named_with_its_cure(clone):
    clone.write(".ippann-sync/state.sqlite3", "damaged" * 100)
    with pytest.raises(UnreachableError, match=r"delete .*\.ippann-sync"):
        clone.sync()
