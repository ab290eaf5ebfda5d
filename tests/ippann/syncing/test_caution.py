"""What a sync leaves alone, because doing it would make a twin or remove sentences unasked."""

from ippann.projects.models import Sentence
from tests.ippann.syncing.conftest import Clone, alpino, names, treebank


def test_a_copy_of_a_file_is_not_imported_unless_it_has_ids_of_its_own(clone):
    clone.write("copy.psd", clone.read("a.psd"))
    clone.write("again.psd", clone.read("b.psd").replace("(ID b", "(ID again"))
    assert clone.sync().left == ["copy.psd"]
    assert "copy.psd: it seems to be a copy of a.psd" in clone.said
    assert names() == ["a.psd", "again.psd", "b.psd"]


def test_a_file_that_is_cut_short_removes_nothing_until_that_is_asked_for(folder, tmp_path):
    folder.write("a.psd", treebank("a", 20))
    folder.sync()
    folder.write("a.psd", treebank("a", 2))
    for one in (folder, Clone(tmp_path / "fresh", a=treebank("a", 2))):
        assert one.sync().left == ["a.psd"]
        assert "only 2 of its 20 sentences" in one.said
    assert Sentence.objects.count() == 20
    assert folder.sync(delete=True).changed == ["a.psd"]
    assert Sentence.objects.count() == 2


def test_a_first_sync_writes_the_sentence_files_that_a_clone_lacks(folder, tmp_path):
    fresh = Clone(tmp_path / "fresh")
    for number, word in enumerate(("haven", "boot", "kade", "meeuw"), 1):
        for one in (folder, fresh):
            one.write(f"nl/{number}.xml", alpino(word))
    folder.sync()
    (fresh.root / "nl/3.xml").unlink()
    fresh.edit("nl/1.xml", 'pos="noun"', 'pos="name"')
    assert fresh.sync().changed == ["nl/"]
    assert Sentence.objects.count() == 4
    folder.sync()
    assert fresh.files() == folder.files()
    assert 'pos="name"' in folder.read("nl/1.xml")
