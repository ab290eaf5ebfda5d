"""What a model has learnt from each sentence, kept so that it can be taken out again."""

from __future__ import annotations

import json
import zlib
from collections.abc import Mapping
from typing import NamedTuple

from parser_core.decoration import functions_of, learnt_from_json, learnt_to_json
from parser_core.formats import inflate
from parser_core.model import count_trees
from parser_core.pcfg import Counts, Settings
from parser_core.trees import Constituent, Tree


class TrainingExample(NamedTuple):
    """A confirmed tree, or the expected counts of a guess at one.

    `stamp` is the caller's mark of the sentence's state, and `weight` how many times it was
    counted. The content stays as text until it is needed, since a treebank has very many.
    """

    stamp: str
    is_guess: bool
    text: str
    weight: float = 0.0
    has_decoration: bool = False
    """This is False for a tree that a release stored without its decoration."""

    @classmethod
    def of(cls, stamp: str, content: Tree | Counts, weight: float = 0.0) -> TrainingExample:
        if isinstance(content, Counts):
            return cls(stamp, True, _dumps(content.to_json()), weight)
        # The function tags are among the decoration, where there is any.
        plain = content.decoration and learnt_to_json(content)
        fields = content.tokens, content.constituents, () if plain else content.functions, plain
        return cls(stamp, False, _dumps(fields), weight, True)

    @property
    def tree(self) -> Tree:
        tokens, nodes, *rest = json.loads(self.text)
        functions, plain = rest or ((), None)
        if plain:
            plain = learnt_from_json(plain)
            functions = map(functions_of, plain.suffixes)
        constituents = tuple(Constituent(*node) for node in nodes)
        return Tree(tuple(tokens), constituents, tuple(functions), plain)

    def counts(self, settings: Settings) -> Counts:
        if self.is_guess:
            return Counts.from_json(json.loads(self.text))
        return count_trees([self.tree], settings)


TrainingExamples = Mapping[int, TrainingExample]


def pack_examples(examples: TrainingExamples, base: TrainingExamples) -> bytes:
    """Store the examples as their difference from those of `base`."""
    changed = [(key, *example) for key, example in examples.items() if base.get(key) != example]
    return zlib.compress(_dumps([changed, sorted(base.keys() - examples.keys())]).encode(), 1)


def unpack_examples(content: bytes, base: TrainingExamples) -> TrainingExamples:
    changed, gone = json.loads(inflate(content, "A stored parser")) if content else ((), ())
    examples = {**base, **{key: TrainingExample(*example) for key, *example in changed}}
    for key in gone:
        del examples[key]
    return examples


def _dumps(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))
