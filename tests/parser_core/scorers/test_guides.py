"""Dependencies as guides, and learning what any guide is worth."""

from dataclasses import replace
from itertools import combinations
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_core import Analysis, InputError, load_model, train
from parser_core.model import grammar_of, parts_of, with_parts
from parser_core.scorers import (
    CorrectionMemory,
    Dependencies,
    Design,
    GuideWeights,
    Projection,
    errors,
)
from parser_core.training import models_before_each, reestimate
from parser_core.trees import crosses
from tests.parser_core.traces import trees_of

TAGS = ("NN", "VBD", "NN", "IN", "NN")


def dependencies(heads, tags=TAGS):
    size = len(heads)
    return Dependencies(tuple(heads), ("dep",) * size, tags, tags, ("_",) * size)


def attachments(seed, count, guide="dependencies"):
    """Only the guide says whether the last phrase goes with the verb or with the noun."""
    random, found = Random(seed), []
    for _ in range(count):
        a, b, c = (f"(NP (NN {random.choice(['gull', 'net', 'boat'])}))" for _ in "abc")
        low, phrase = random.random() < 0.5, f"(PP (IN on) {c})"
        objects = f"(NP {b} {phrase})" if low else f"{b} {phrase}"
        (tree,) = trees_of(f"(S {a} (VP (VBD saw) {objects}))")
        phrases = tuple(node[:3] for node in tree.constituents if not node.is_tag)
        own = {
            "dependencies": dependencies([1, -1, 1, 4, 2 if low else 1]),
            "translation": Projection(tuple((f"X{x}", *span) for x, *span in phrases), TAGS),
            "noise": dependencies([random.randrange(-1, 5) for _ in TAGS]),
        }
        found.append(replace(tree, guides=(own[guide],)))
    return found


def right(model, trees, guided=True):
    return sum(model.analyse(t.tokens, guides=t.guides * guided).best() == t for t in trees)


def test_a_model_of_no_trees_proposes_a_phrase_for_each_head():
    guide = dependencies([1, 2, -1, 4, 2], ("DET", "NOUN", "VERB", "DET", "NOUN"))
    best = train([]).analyse(["the", "cat", "saw", "a", "dog"], guides=[guide]).best()
    assert str(best) == ("(ROOT (VP (NP (DET the) (NOUN cat)) (VERB saw) (NP (DET a) (NOUN dog))))")


@given(st.lists(st.tuples(st.integers(-1, 9), st.sampled_from("ab,")), min_size=1, max_size=9))
def test_any_heads_give_phrases_that_nest(words):
    heads, tokens = zip(*words, strict=True)
    cues = dependencies(heads, tokens).cues(tokens)
    for spans in ([one[1:] for one in cues.phrases], cues.firm):
        assert not any(crosses(*pair) for pair in combinations(spans, 2))
    assert all(0 <= start < end <= len(tokens) for start, end in cues.spans)


def test_an_arc_that_crosses_another_is_lifted():
    tokens = ("a", "hearing", "is", "on", "tax", "today")
    cues = dependencies([1, 2, -1, 4, 1, 2], tokens).cues(tokens)
    assert sorted(one[1:] for one in cues.phrases) == [(0, 2), (0, 6), (3, 5)]


def test_a_guide_for_other_tokens_is_refused(small_model):
    with pytest.raises(InputError, match="5 heads for 2 tokens"):
        small_model.analyse(["a", "b"], guides=attachments(0, 1)[0].guides)


def test_the_slopes_are_those_of_the_log_likelihood():
    tree, grammar = attachments(1, 1)[0], grammar_of(train(attachments(0, 20)))
    design = Design.of(tree.guides[0].cues(tree.tokens), grammar.chains, grammar.tags)
    weights = np.random.default_rng(0).normal(0, 0.03, len(GuideWeights().nats))

    def analysis(weights):
        return Analysis(grammar, tree.tokens, {}, False, design.scores(weights))

    def likelihood(weights):
        return np.log(next(p for one, p in analysis(weights).k_best(20) if one == tree))

    used, slopes = design.slopes(*errors(analysis(weights), grammar, tree))
    for at in np.argsort(-abs(slopes))[:40:4]:
        step = 1e-3 * (np.arange(len(weights)) == used[at])
        measured = (likelihood(weights + step) - likelihood(weights - step)) / 2e-3
        assert slopes[at] == pytest.approx(measured, abs=0.02)
        assert abs(measured) > 0.05


@pytest.mark.parametrize("guide", ["dependencies", "translation"])
@pytest.mark.parametrize("scorer", ["none", "dop"])
def test_what_is_learnt_is_stored_and_a_correction_overrides_it(guide, scorer, tmp_path):
    train(attachments(0, 60, guide), scorer=scorer).save(tmp_path / "m")
    model, tests = load_model(tmp_path / "m"), attachments(1, 30, guide)
    assert right(model, tests) == 30
    assert right(model, tests, guided=False) < 24
    low, high = (next(t for t in tests if len(t.constituents) == n) for n in (12, 11))
    best = model.analyse(low.tokens, guides=low.guides).best(high.constituents[:6])
    assert best.constituents == high.constituents


def test_a_guide_that_says_nothing_true_fades():
    trees, tests = attachments(0, 150, "noise"), attachments(1, 40, "noise")
    plain = train([replace(tree, guides=()) for tree in trees], scorer="none")

    def sway(model):
        """How far the guides move the probability of the right tree."""
        odds = [
            [dict(model.analyse(t.tokens, guides=g).k_best(4)).get(t, 0) for g in (t.guides, ())]
            for t in tests
        ]
        return abs(np.diff(odds)).mean()

    assert sway(train(trees, scorer="none")) < sway(plain) / 1.5


def test_guides_are_learnt_online_and_on_top_of_a_starting_model():
    """The dependencies say the opposite of what they seem to, so only learning can help."""
    trees = [
        replace(tree, guides=(dependencies([1, -1, 1, 4, 3 - tree.guides[0].heads[4]]),))
        for tree in attachments(0, 60)
    ]
    start, tests = train([replace(t, guides=()) for t in trees[:20]]), trees[40:]
    assert right(start, tests) < 14
    *_, online = models_before_each(start, trees[:41])
    assert right(without_memory(online), tests) == 20
    stamped = {at: ("", tree) for at, tree in enumerate(trees[:40])}
    assert right(without_memory(reestimate(start, stamped, "none", len).model), tests) == 20


def without_memory(model):
    return with_parts(model, parts_of(model).lacking(CorrectionMemory))
