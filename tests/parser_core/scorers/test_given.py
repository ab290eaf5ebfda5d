"""Tags and lemmas that come with the words."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from parser_core import InputError, load_model, train
from parser_core.chart import Calibration
from parser_core.decoration import skeleton
from parser_core.model import grammar_of, with_scorer
from parser_core.scorers import RATE, Given, NetworkScorer
from parser_core.training.networks import fit_network, say_nothing
from tests.parser_core.samples import entries_of


def homographs(seed, count):
    """Only the lemma of `mus` says what phrase it makes, and only the tag of `pan` does."""
    random, lines = Random(seed), []
    for number in range(count):
        lemma, first = random.choice([("mouse", "NP"), ("must", "VP")])
        tag, second = random.choice([("A", "AP"), ("D", "DP")])
        lines.append(
            f"( (IP-MAT ({first} (N mus-{lemma})) ({second} (C og-og)) ({tag} pan-pan))"
            f" (ID T.{number}))"
        )
    return [skeleton(entry) for entry in entries_of("\n\n".join(lines), name="sample.psd")]


def test_the_scorer_reads_what_is_given_and_a_saved_model_still_does(tmp_path):
    trees = homographs(0, 120)
    blank = NetworkScorer.blank(trees)
    examples = blank.examples(trees, [blank.spelling(tree.tokens) for tree in trees])
    scorer = replace(blank, networks=(fit_network(blank, examples, 0, say_nothing),))
    scorer = scorer.trained(trees, 40, RATE, lambda: None)
    with_scorer(train(trees, scorer="none"), scorer, Calibration()).save(tmp_path / "m")
    model, unseen = load_model(tmp_path / "m"), homographs(1, 20)

    def phrases(tree):
        return [node for node in tree.constituents if not node.is_tag]

    def right(*kinds):
        given = ({kind: getattr(Given.of(tree), kind) for kind in kinds} for tree in unseen)
        found = (
            model.analyse(t.tokens, **own).best() for t, own in zip(unseen, given, strict=True)
        )
        return np.mean([phrases(a) == phrases(b) for a, b in zip(found, unseen, strict=True)])

    assert right("tags", "lemmas") == 1
    assert max(right(), right("tags"), right("lemmas")) < 0.8
    tokens, tags = unseen[0].tokens, Given(Given.of(unseen[0]).tags)
    told, alone = (scorer.sentence(tokens, given) for given in (tags, Given()))
    grammar = grammar_of(model)
    assert scorer.table(told, grammar).tags == pytest.approx(scorer.table(alone, grammar).tags)


def test_there_must_be_one_for_each_token(english):
    with pytest.raises(InputError, match="There are 1 lemmas for 2 tokens"):
        english.analyse(["Time", "flies"], lemmas=["time"])
