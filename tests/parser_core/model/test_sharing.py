"""Work that is shared between sentences or versions gives what it would give alone."""

from dataclasses import replace

import numpy as np
import pytest

from parser_core import SentenceTooLongError, load_model
from parser_core.model import count_trees, grammar_of, having_read, parts_of, with_words
from parser_core.pcfg import Counts, Grammar
from parser_core.scorers import Given, NetworkScorer

TEXT = "The old ferry left the quay before the gulls , which had slept , began to cry ."
SENTENCES = [TEXT.split()[:length] for length in (9, 1, 17, 3, 5, 12, 2, 7, 4, 14, 6)]


@pytest.fixture(scope="module")
def english():
    return load_model("english")


def test_a_batch_gives_each_sentence_the_scores_that_it_has_alone(english, monkeypatch):
    tagged = SENTENCES[3], Given(("DT", None, "VB"))
    texts = [(tokens, Given()) for tokens in SENTENCES] + [tagged]
    alone, grammar = replace(parts_of(english).network, reads_tags=True), grammar_of(english)
    wanted = [alone.scores(tokens, grammar, given)[0] for tokens, given in texts]
    assert not np.allclose(wanted[3].chains, wanted[-1].chains)
    together = alone.having_read(texts)
    monkeypatch.delattr(NetworkScorer, "table")  # so that nothing is read again
    for (tokens, given), own in zip(texts, wanted, strict=True):
        (found,) = together.scores(tokens, grammar, given)
        assert np.allclose(found.chains, own.chains, atol=1e-3)
        assert np.allclose(found.tags, own.tags, atol=1e-3)


def test_a_model_that_has_read_a_batch_still_answers_for_other_sentences(english):
    long = ["word"] * 501
    ready = having_read(english, [(tokens, Given()) for tokens in (*SENTENCES[:2], [], long)])
    assert ready.analyse(SENTENCES[2]).best() == english.analyse(SENTENCES[2]).best()
    with pytest.raises(SentenceTooLongError):
        ready.analyse(long)


def test_words_added_in_turn_have_the_probabilities_of_a_grammar_made_afresh(english):
    model, settings = english, parts_of(english).settings
    for noun in ("zorbs", "Zorbs", "quaxes"):
        tree = english.analyse(["The", noun, "wait", "."]).best()
        model = with_words(model, Counts(words=count_trees([tree], settings).words))
    words = ["The", "zorbs", "ZORBS", "quaxes", "blaxes", "wait"]
    found = grammar_of(model).lexicon.log_emissions(words)
    assert np.allclose(
        found, Grammar(parts_of(model).counts, settings).lexicon.log_emissions(words)
    )
    assert not np.allclose(found, grammar_of(english).lexicon.log_emissions(words))
