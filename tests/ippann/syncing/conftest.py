import pytest

from ippann.projects.models import Project, Sentence
from ippann.syncing.on_this_machine import LocalBackend
from ippann.syncing.planning import Choices
from ippann.syncing.running import sync
from tests.ippann.conftest import Annotator


def treebank(text, count=4):
    """CorpusSearch trees whose words and IDs are all made from the text's name."""
    tree = "( (IP-MAT (NP-SBJ (D the) (N {0}{1}))\n\t  (VBD sank{0}{1}))\n  (ID {0},.{1}))\n"
    return "\n".join(tree.format(text, number) for number in range(1, count + 1))


def alpino(word, tag="noun"):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alpino_ds version="1.3">
  <node begin="0" cat="top" end="2" id="0" rel="top">
    <node begin="0" cat="np" end="2" id="1" rel="--">
      <node begin="0" end="1" id="2" pos="det" rel="det" root="de" word="de"/>
      <node begin="1" end="2" id="3" pos="{tag}" rel="hd" root="{word}" word="{word}"/>
    </node>
  </node>
  <sentence>de {word}</sentence>
</alpino_ds>
"""


class Clone:
    """A folder that is synced with the project `p`. `said` has what its last sync printed."""

    def __init__(self, root, **files):
        root.mkdir()
        self.root, self.said, self.backend = root, "", LocalBackend("p", None, "the tests")
        for name, text in files.items():
            self.write(f"{name}.psd", text)

    def sync(self, **choices):
        lines = []
        summary = sync(self.root, self.backend, Choices(**choices), lines.append, lines.append)
        self.said = "\n".join(lines)
        return summary

    def read(self, name):
        return (self.root / name).read_bytes().decode()

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_bytes(text if isinstance(text, bytes) else text.encode())

    def edit(self, name, old, new):
        assert old in self.read(name)
        self.write(name, self.read(name).replace(old, new))

    def files(self):
        paths = (path.relative_to(self.root) for path in self.root.rglob("*") if path.is_file())
        visible = (path.as_posix() for path in paths if path.parts[0] != ".ippann-sync")
        return {path: (self.root / path).read_bytes() for path in visible}


def editing(api, word):
    (sentence,) = (one for one in Sentence.objects.all() if word in one.tokens)
    return Annotator(api, sentence.pk)


def retag(api, word, tag):
    """Give a word another tag in the editor, and confirm its tree."""
    annotator = editing(api, word)
    start = annotator.now["tokens"].index(word)
    nodes = annotator.now["constituents"]
    annotator.relabel(
        next(i for i, n in enumerate(nodes) if n["is_tag"] and n["start"] == start), tag
    )
    annotator.do("confirm")


def names():
    return sorted(
        Project.objects.get().documents.filter(deleted_at=None).values_list("name", flat=True)
    )


@pytest.fixture
def folder(blank, tmp_path):
    return Clone(tmp_path / "folder")


@pytest.fixture
def clone(blank, tmp_path):
    """A folder of two files, which is in step with the project."""
    clone = Clone(tmp_path / "clone", a=treebank("a"), b=treebank("b"))
    assert clone.sync().changed == ["a.psd", "b.psd"]
    return clone
