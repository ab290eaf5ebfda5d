import json

import pytest

from parser_core import train
from tests.ippann.guides.samples import ENGLISH_TREES, GERMAN, WORDS
from tests.parser_core.scorers.test_guides import attachments
from tests.parser_core.scorers.test_link_grammar import FIVE_WORDS, needs_link_grammar


@pytest.fixture
def file(tmp_path):
    def file(name, text):
        (path := tmp_path / name).write_text(text, "utf-8")
        return path

    return file


def test_train_simulate_and_parse_follow_dependencies(run, file, tmp_path):
    lines = [str(t).replace("saw", f"saw{n}") for n, t in enumerate(attachments(0, 60))]
    trees, tests = file("a.mrg", "\n".join(lines[:40])), file("b.mrg", "\n".join(lines[40:]))
    guides = file("g.conllu", run("convert", tests, trees, "--to", "conllu")[1])
    assert run("train", trees, "--guides", guides, "-o", model := tmp_path / "m")[0] == 0
    assert json.loads(run("simulate", model, tests, "--json")[1])["corrections"] > 4
    assert json.loads(run("simulate", model, tests, "--guides", guides, "--json")[1])["tcac"] == 0
    assert run("parse", model, guides)[1].splitlines()[:20] == lines[40:]

    other = file("o.conllu", guides.read_text("utf-8").replace("\tsaw2\t", "\tsee\t"))
    status, _, said = run("train", trees, "--guides", other, "-o", tmp_path / "none")
    assert status == 1
    assert "Sentence 3, " in said
    assert not (tmp_path / "none").exists()


def test_conllu_is_converted_to_itself(run, file):
    assert run("convert", file("a.conllu", GERMAN), "--to", "conllu")[1:] == (GERMAN, "")


def test_align_prints_trees_or_links(run, file):
    files = file("en.mrg", ENGLISH_TREES), file("de.txt", WORDS)
    assert run("align", *files)[1].splitlines()[0] == (
        "(ROOT (S (NP (NNP Anna)) (VP (VBZ schläft) (PP (IN in) (NP (DT dem) (NN Boot))))))"
    )
    assert run("align", *files, "--links")[1] == "0-0 1-1 2-2 3-3 4-4\n0-0 1-1\n"
    status, printed, said = run("align", files[0], file("short.txt", "Anna schläft in dem Boot"))
    assert (status, printed) == (1, "")
    assert "Sentence 2, “Peter fishes”, has no partner" in said


def test_the_benchmark_counts_the_subtrees_that_come_out_as_phrases(run, file):
    english = run("convert", file("en.mrg", ENGLISH_TREES), "--to", "conllu")[1]
    blocks = [text.strip().split("\n\n")[::-1] for text in (english, GERMAN)]
    files = [file(f"{n}.conllu", "\n\n".join(own) + "\n") for n, own in enumerate(blocks)]
    figures = json.loads(run("benchmark", "projection", *files)[1])
    assert (figures["projected"], figures["projected_on_the_other_half"]) == (1, 0)


@needs_link_grammar
def test_parse_follows_a_link_dictionary(run, file, tmp_path):
    train([]).save(model := tmp_path / "m")
    text, dictionary = file("a.txt", "the cat ran\nzebra"), file("five.dict", FIVE_WORDS)
    _, printed, said = run("parse", model, text, "--tokenized", "--link-grammar", dictionary)
    assert printed == "(ROOT (XP (XP (? the) (? cat)) (? ran)))\n(ROOT (? zebra))\n"
    assert "Sentences with no linkage: 1" in said
