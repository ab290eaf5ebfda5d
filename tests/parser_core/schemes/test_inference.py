import io
from dataclasses import replace

import pytest

import parser_core
from parser_core.decoration import read_trees
from parser_core.formats import Node, Options, Report, flat_entry, read, read_text, sources, write
from parser_core.model import decorator_of, file_content, model_from, with_scheme
from parser_core.schemes import PLAIN, READY, Scheme, Survey


def survey_of(path, is_finished=True):
    survey = Survey()
    for entry in read(next(sources([path])), Options(), Report())[1]:
        survey.add(entry, is_finished)
    return survey


@pytest.fixture
def inferred(tmp_path):
    def inferred(text, is_finished=True):
        (path := tmp_path / "trees.mrg").write_text(text, "utf-8")
        return survey_of(path, is_finished).scheme()

    return inferred


@pytest.mark.parametrize(
    ("name", "format", "has_edges"),
    [("saga.psd", "psd", False), ("hafen.export", "export", True), ("hafen.xml", "tiger", True)],
)
def test_a_file_shows_its_scheme(fixtures, name, format, has_edges):
    survey = survey_of(fixtures / name)
    scheme = survey.scheme()
    assert (scheme.format, scheme.root, scheme.uses("lemmas")) == (format, "", True)
    assert scheme.word_edges == scheme.may_cross == (scheme.punctuation == "root") == has_edges
    assert Scheme.from_json(scheme.to_json()) == scheme
    assert Survey.from_json(survey.to_json()).scheme() == scheme


@pytest.mark.parametrize(("pattern", "root"), [("(TOP {})", "TOP"), ("( {})", ""), ("{}", None)])
def test_a_new_penn_tree_is_under_root_unless_another_is_chosen(inferred, pattern, root):
    written = pattern.format("(S (NN rain))") + "\n"
    new = flat_entry(["rain"])
    new.root.children[0].label = "NN"
    new.root.children = [Node("S", children=new.root.children)]
    scheme = inferred(written)
    assert "".join(write([scheme.written(new)], "ptb")) == "(ROOT (S (NN rain)))\n"
    assert "".join(write([replace(scheme, root=root).written(new)], "ptb")) == written


def test_only_many_finished_trees_rule_a_layer_out(inferred):
    tree = "(S (NP-SBJ (NN rain)) (VBD fell))\n"
    assert inferred(tree * 99).uses("empty_elements")
    assert inferred(tree * 100, is_finished=False).uses("empty_elements")
    assert inferred(tree * 100).layers == {"function_tags", "comments"}


def test_symbols_stay_in_their_phrase_where_punctuation_leaves_it(inferred):
    scheme = inferred("(ROOT (NP (N a) (SYM /) (N b)) (P ,) (N c) (P ;) (N d))")
    assert scheme.hangs_from_root("!", "P")
    assert not scheme.hangs_from_root("/", "SYM")
    assert not inferred("(ROOT (S (N a) (P ,) (N b)) (P .))").hangs_from_root(",", "P")


@pytest.mark.parametrize(
    ("words", "tokens"),
    [("sea-bed it's", ["net-maker's"]), ("sea - bed it 's", ["net", "-", "maker", "'s"])],
)
def test_text_is_cut_as_the_treebanks_words_are(inferred, words, tokens):
    scheme = inferred(f"(S {' '.join(f'(X {word})' for word in words.split())})\n" * 5)
    for language in ("en", ""):
        assert [*read_text(["net-maker's"], scheme.text_options(language, {}))] == [tokens]


def test_a_clitic_may_stay_though_others_go_and_a_dash_is_no_hyphen(inferred):
    scheme = inferred("(S (N I) (V 'm) (: -) (V don't))\n" * 5)
    assert scheme.hyphens == ""
    tokens = next(read_text(["We're sure it won’t"], scheme.text_options("en", {})))
    assert tokens == ["We", "'re", "sure", "it", "won’t"]


def test_the_scheme_travels_in_the_model_file(fixtures):
    model = parser_core.train(list(read_trees(fixtures / "hafen.export")), scorer="none")

    def after_saving(model):
        return decorator_of(model_from(io.BytesIO(file_content(model)), "saved")).scheme

    assert after_saving(model) == survey_of(fixtures / "hafen.export").scheme() != PLAIN
    assert after_saving(with_scheme(model, READY["penn"].scheme)) == READY["penn"].scheme
