"""An annotation as it stands, and what the parser has to say about it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ippann.annotation.models import Action, Annotation
from ippann.projects.models import Sentence
from ippann.projects.parsers import analyse
from parser_core import Alternative, ScoredTree, Tree
from parser_core.editing.gestures import Editor
from parser_core.editing.state import Nodes, State, nodes_from_json
from parser_core.formats.brackets import parse_brackets
from parser_core.formats.skeleton import lost_decoration, skeleton

ALTERNATIVES = 9

MAX_TOKENS_WITH_CONFIDENCE = 200
"""Past this, summing over all trees after every correction takes seconds and gigabytes."""


@dataclass(frozen=True)
class Work:
    """`latest` is the newest action, and `head` the edit whose state stands."""

    annotation: Annotation
    latest: Action
    head: Action

    @property
    def sentence(self) -> Sentence:
        return self.annotation.sentence

    @cached_property
    def state(self) -> State:
        state = State.from_json(self.head.state or {})
        confirmed = is_confirmed(self.sentence, state.nodes)
        return replace(state, validated=len(state.nodes)) if confirmed else state

    @cached_property
    def tree(self) -> Tree:
        return Tree(tuple(self.sentence.tokens), self.state.nodes)

    @cached_property
    def editor(self) -> Editor:
        return editor_for(self.sentence)

    @property
    def has_probabilities(self) -> bool:
        short = len(self.sentence.tokens) <= MAX_TOKENS_WITH_CONFIDENCE
        return short and bool(self.sentence.project.model)

    def confidences(self) -> list[float] | None:
        if not self.has_probabilities:
            return None
        return self.editor.analysis.posteriors(self.state.nodes, self.state.prefix, self.state.pins)

    def alternatives(self, position: int) -> list[Alternative]:
        if not self.has_probabilities:
            return []
        return self.editor.alternatives(self.state, position, ALTERNATIVES)

    def k_best(self, k: int) -> list[ScoredTree]:
        if not self.has_probabilities:
            return []
        return self.editor.analysis.k_best(k, self.state.prefix, self.state.pins)

    def warnings(self) -> list[str]:
        """What exporting the tree as it stands would lose of the imported one."""
        if not self.sentence.source:
            return []
        words = self.sentence.tokens
        return [
            f"The imported {label} “{' '.join(words[node.start : node.end])}” is gone, "
            "and its function tags or index with it."
            for label, node in lost_decoration(parse_brackets(self.sentence.source), self.tree)
        ]


def editor_for(sentence: Sentence) -> Editor:
    model, tokens = sentence.project.model, sentence.tokens
    return Editor(analyse(model, tokens), analyse(model, tokens, imported_nodes(sentence)))


def imported_nodes(sentence: Sentence) -> Nodes:
    return skeleton(parse_brackets(sentence.source)).constituents if sentence.source else ()


def is_confirmed(sentence: Sentence, nodes: Nodes) -> bool:
    return sentence.confirmed is not None and nodes_from_json(sentence.confirmed) == nodes
