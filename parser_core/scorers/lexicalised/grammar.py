"""The lexicalised grammar, whose events are counted by the same kernel that parses with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from parser_core.formats import is_punctuation
from parser_core.pcfg import ROOT, Floats
from parser_core.scorers.forest.backbone import CHAIN, Backbone, Treebank
from parser_core.scorers.forest.hashing import empty_keys, table_of
from parser_core.scorers.forest.packed import NONE, PARENT, SYMBOL, PackedForest, Sums
from parser_core.scorers.forest.refined import Refined, refined
from parser_core.scorers.lexicalised.back_off import Events
from parser_core.scorers.lexicalised.generation import Rules, Sentence, fill

BEAM = 7.0
VERB_SHARE = 0.15
"""A tag counts as a verb's, in any language, if this share of its words head a sentence."""
_KEYS_A_TOKEN = 40


class LexicalisedGrammar:
    def __init__(self, backbone: Backbone, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays, self._backbone = arrays, backbone
        keys, slots = table_of(arrays["keys"])
        counts = np.zeros((len(keys), 2), np.int32)
        counts[slots] = arrays["counts"].reshape(-1, 2)
        self._events = Events(keys, counts, learning=False)
        self._is_verb = np.append(arrays["verbs"].reshape(len(backbone.words)) > 0, False)
        if (counts[slots] < [1, 0]).any():
            raise ValueError
        names = [
            backbone.symbols[parent][1] if chain == NONE else backbone.chains[chain][-1]
            for parent, chain in backbone.rules[:, [PARENT, CHAIN]].tolist()
        ]
        labels = np.unique([*names, ROOT], return_inverse=True)[1].astype(np.int32)
        self._rules = Rules(backbone.rules, labels, backbone.kinds)

    @classmethod
    def learn(cls, treebank: Treebank, tell: Callable[[str], object]) -> LexicalisedGrammar:
        tell("Counting heads and their sisters")
        arrays: dict[str, np.ndarray] = {
            "keys": np.zeros(0, np.uint64),
            "counts": np.zeros(0),
            "verbs": _verbs(treebank),
        }
        counter = cls(treebank.backbone, arrays)
        keys = empty_keys(_KEYS_A_TOKEN * len(treebank.forest.edges))
        counter._events = Events(keys, np.zeros((len(keys), 2), np.int32), learning=True)
        counter._refined(treebank.forest, np.inf)
        order = np.flatnonzero(keys)[np.argsort(keys[keys > 0])]
        arrays["keys"], arrays["counts"] = keys[order], counter._events.counts[order]
        return cls(treebank.backbone, arrays)

    def sums(self, forest: PackedForest, beam: float = BEAM) -> Sums:
        if not (found := self._refined(forest, beam)):
            return Sums(-np.inf, np.zeros(len(forest.edges)))
        return found.sums(forest, np.zeros(len(forest.emissions)))

    def posteriors(self, forest: PackedForest) -> Floats:
        return self.sums(forest).posteriors

    def _refined(self, forest: PackedForest, beam: float) -> Refined | None:
        words = self._backbone.word_ids(forest.tokens)
        marks = np.zeros((len(words) + 1, 2), np.int32)
        marks[1:, 0] = np.cumsum(self._is_verb[words])
        marks[1:, 1] = np.cumsum([*map(is_punctuation, forest.tokens)])
        sentence = Sentence(forest.nodes, forest.edges, words, marks, np.exp(forest.emissions))
        given = sentence, self._rules, self._events
        return refined(forest, lambda found: fill(*given, found, np.empty(len(found.items)), beam))


def _verbs(treebank: Treebank) -> np.ndarray:
    """Say for each word whether it mostly has a verb's tag."""
    _, backbone, forest = treebank
    tags, words = forest.leaves[:, SYMBOL], backbone.word_ids(forest.tokens)
    heading = np.bincount(tags[treebank.heads()[forest.roots]], minlength=tags.max() + 1)
    is_verb = (heading > VERB_SHARE * np.bincount(tags))[tags]
    return np.asarray(2 * np.bincount(words, is_verb) > np.bincount(words), np.uint8)
