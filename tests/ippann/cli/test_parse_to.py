"""`parse --to` writes whole trees in any format."""

import pytest

from ippann.cli import treebanks
from parser_core import load_model
from parser_core.decoration import functions_of
from parser_core.formats import WRITABLE, descendants
from tests.parser_core.samples import entries_of, entry_of


def parsed_by_its_own_model(run, tmp_path, text, target):
    gold, model, words = (tmp_path / name for name in ("gold", "model", "words"))
    gold.write_text(text * 20, "utf-8")
    assert run("train", gold, "-o", model, "--scorer", "none")[0] == 0
    words.write_text(" ".join(entries_of(text)[0].tokens()), "utf-8")
    return entry_of(run("parse", model, words, "--tokenized", "--decorated", "--to", target)[1])


def layers(entry):
    named = {node.id: node.label for node in descendants(entry.root)}
    return [
        (n.label, functions_of(n.suffix), n.word, n.lemma, n.attributes, len(n.children), edges)
        for n in descendants(entry.root)
        for edges in [[(edge.label, named[edge.parent]) for edge in n.edges]]
    ]


def test_a_model_of_alpino_trees_gives_morphology_and_shared_nodes(run, fixtures, tmp_path):
    text = (fixtures / "haven.xml").read_text("utf-8")
    assert layers(parsed_by_its_own_model(run, tmp_path, text, "alpino")) == layers(entry_of(text))


def test_a_model_of_cgel_trees_proposes_gaps_and_links_them(run, fixtures, tmp_path):
    text = (fixtures / "quay.cgel").read_text("utf-8")
    entry = parsed_by_its_own_model(run, tmp_path, text, "cgel")
    labels = [node.label + node.suffix for node in descendants(entry.root)]
    index = next(label for label in labels if label.startswith("GAP-Obj-"))[len("GAP-Obj") :]
    assert [one for one in labels if one.endswith(index)] == [
        f"NP-Prenucleus{index}",
        f"GAP-Obj{index}",
    ]
    assert entry.leaves()[1].attributes == {"xpos": "VBD"}


@pytest.mark.parametrize("target", WRITABLE)
def test_every_writable_format_can_be_asked_for(run, tmp_path, target):
    (tmp_path / "in").write_text("She wants to leave.")
    status, out, _ = run("parse", "english", tmp_path / "in", "--decorated", "--to", target)
    assert status == 0
    if WRITABLE[target].reader:
        (entry,) = entries_of(out, format=target)
        assert entry.tokens() == ["She", "wants", "to", "leave", "."]
    else:
        assert "wants" in out


def test_k_best_trees_go_in_no_treebank_file(run):
    assert "Omit --k-best or --to" in run("parse", "english", "--k-best", 2, "--to", "cgel")[2]


def test_a_file_of_several_batches_comes_out_whole_and_in_order(run, tmp_path, monkeypatch):
    monkeypatch.setattr(treebanks, "_TOKENS_A_BATCH", 20)
    lines = [f"We saw {number} {'very ' * (number % 4)}old boats ." for number in range(2, 15)]
    (tmp_path / "words").write_text("\n".join(lines), "utf-8")
    status, trees, _ = run("parse", "english", tmp_path / "words", "--tokenized")
    model = load_model("english")
    assert status == 0
    assert trees.splitlines() == [str(model.analyse(line.split()).best()) for line in lines]
