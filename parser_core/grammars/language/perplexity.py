"""The perplexity of a trigram model, alone and interpolated word by word with a latent grammar.

The text is prepared as in the work on the Wall Street Journal (Chelba and Jelinek 2000): no
punctuation, lower case, one symbol for numbers, and one for all but the 10,000 commonest words.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from joblib import cpu_count

from parser_core.grammars.language.prefixes import LanguageModel
from parser_core.grammars.language.trigram import Trigram
from parser_core.pcfg import Floats, one_spelling
from parser_core.scorers import latent_pcfg
from parser_core.trees import InputError, Tree

VOCABULARY = 10_000
UNKNOWN, NUMBER = "<unknown>", "<number>"
LONGEST = 60
"""The trigram alone predicts a sentence's words after this many, or after an impossible one.

That choice depends only on the words before, so the mixture still sums to one.
"""


class Perplexities(NamedTuple):
    trigram: float
    interpolated: float
    gain: float  # as a share of the trigram's
    grammar_weight: float
    predictions: int  # words, and the ends of sentences
    vocabulary: int
    unknown_share: float


def perplexities(
    training: Sequence[Tree],
    held_out: Sequence[Tree],
    test: Sequence[Tree],
    advance: Callable[[], object] = lambda: None,
) -> Perplexities:
    """Train both models, weigh them on `held_out`, and measure their perplexity on `test`.

    Only `training` needs true trees. `advance` is called after each of the other sentences.
    """
    counts = Counter(word for tree in training for word in map(_plain, tree.tokens) if word)
    known = {word for word, count in counts.most_common(VOCABULARY) if count > 1}
    training, held_out, test = (
        [prepared for tree in part if (prepared := _prepared(tree, known)).tokens]
        for part in (training, held_out, test)
    )
    if not (training and held_out and test):
        raise InputError("The training, held-out and test files each need a sentence with a word.")
    trigram = Trigram((tree.tokens for tree in training), len(known) + 1)
    grammar = LanguageModel(latent_pcfg(training))

    def both(tree: Tree) -> Floats:
        """Return each model's probability of each word, shaped [model, prediction]."""
        found = np.array([trigram.probabilities(tree.tokens)] * 2)
        surprisals = grammar.surprisals(tree.tokens[:LONGEST])[:LONGEST]
        reach = surprisals.index(np.inf) + 1 if np.inf in surprisals else len(surprisals)
        found[1, :reach] = np.exp2(-np.array(surprisals[:reach]))
        advance()
        return found

    pool = ThreadPoolExecutor(cpu_count())
    try:
        tuning, scored = (np.hstack([*pool.map(both, part)]) for part in (held_out, test))
    finally:
        pool.shutdown(cancel_futures=True)
    weight = min((step / 100 for step in range(100)), key=lambda w: _perplexity(tuning, w))
    alone, mixed = _perplexity(scored, 0), _perplexity(scored, weight)
    unknown = np.mean([token == UNKNOWN for tree in test for token in tree.tokens])
    return Perplexities(
        alone, mixed, 1 - mixed / alone, weight, scored.shape[1], len(known), float(unknown)
    )


def _perplexity(probabilities: Floats, weight: float) -> float:
    return float(np.exp(-np.log(np.array([1 - weight, weight]) @ probabilities).mean()))


def _plain(token: str) -> str:
    if not any(map(str.isalnum, token)):
        return ""
    return NUMBER if re.fullmatch(r"[-+\d.,:/]+", token) else one_spelling(token).casefold()


def _prepared(tree: Tree, known: set[str]) -> Tree:
    words = [*map(_plain, tree.tokens)]
    place = [*accumulate((1 if word else 0 for word in words), initial=0)]
    moved = (n._replace(start=place[n.start], end=place[n.end]) for n in tree.constituents)
    tokens = tuple(word if word in known else UNKNOWN for word in words if word)
    return Tree(tokens, tuple(node for node in moved if node.start < node.end))
