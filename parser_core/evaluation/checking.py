"""The simulated annotator in the quick check, and the errors that a checked tree has left."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from parser_core.chart import Analysis
from parser_core.decoration import Decorator, ProposedLayer, decoration_of, layer_parts, skeleton
from parser_core.editing import SKELETON, Answer, Check, Editor, Question, answer
from parser_core.evaluation.decoration import items_of
from parser_core.evaluation.whole_tree import first_state
from parser_core.trees import Tree


class Errors(NamedTuple):
    """How a tree differs from the gold one.

    `matched` counts the items that both have, and `items` those of both trees together.
    """

    wrong: int
    matched: int
    items: int


class Checked(NamedTuple):
    """The counts for one sentence's quick check, of its skeleton or of its whole tree."""

    size: int
    questions: int
    expected_wrong: float
    wrong: int
    matched: int
    items: int


def errors(tree: Tree, gold: Tree, whole: bool = False) -> Errors:
    """Count a tree's wrong constituents, tags included. F1 counts only its phrases.

    With `whole`, F1 counts tags and decoration too, and each layer adds its wrong items or its
    missing ones, whichever are more. What hangs on a wrong constituent is not an error again.
    """
    ours, theirs = Counter(tree.constituents), Counter(gold.constituents)
    wrong, unshared = (ours - theirs).total(), ours.keys() ^ theirs.keys()
    if not whole:
        ours, theirs = (Counter(n for n in t.constituents if not n.is_tag) for t in (tree, gold))
    matched, items = (ours & theirs).total(), ours.total() + theirs.total()
    if whole:
        for own, wanted in zip(items_of(tree).values(), items_of(gold).values(), strict=True):
            differing = (own - wanted).elements(), (wanted - own).elements()
            wrong += max(sum(not _hangs_on(one, unshared) for one in side) for side in differing)
            matched, items = matched + (own & wanted).total(), items + own.total() + wanted.total()
    return Errors(wrong, matched, items)


def _hangs_on(item: object, nodes: Container[object]) -> bool:
    return item in nodes or (isinstance(item, tuple) and any(_hangs_on(one, nodes) for one in item))


def answers(check: Check, gold: Tree, sure: float) -> Iterator[tuple[Answer, Check]]:
    """Yield each answer of an annotator who knows the gold tree, with the check that follows."""
    while question := check.question(sure):
        given = (_of_node if question.layer == SKELETON else _of_decoration)(check, question, gold)
        check = replace(
            check, state=answer(check.editor, check.decorator, check.state, given).state
        )
        yield given, check


def quick_check(
    analysis: Analysis, gold: Tree, decorator: Decorator, sure: float
) -> tuple[Checked, Checked]:
    """Check one sentence, and return the counts for its skeleton and for its whole tree."""
    check = Check(Editor(analysis), decorator, first_state(analysis.best(), gold, decorator))
    steps = list(answers(check, gold, sure))
    asked, check = [given.layer for given, _ in steps], steps[-1][1] if steps else check
    tree, size = skeleton(check.state.entry), len(gold.constituents)
    whole_size = size + sum(items.total() for items in items_of(gold).values())
    return (
        Checked(size, asked.count(SKELETON), check.expected_wrong(), *errors(tree, gold)),
        Checked(whole_size, len(asked), check.expected_wrong(True), *errors(tree, gold, True)),
    )


def check_rates(results: Sequence[tuple[Checked, Checked]]) -> dict[str, Any]:
    """Return the figures for skeletons, with those for whole trees under `whole`."""

    def rates(counts: Sequence[Checked]) -> dict[str, float]:
        total = Checked(*np.sum(counts, axis=0).tolist())
        return {
            "looked_at": total.questions / total.size,
            "questions": total.questions / len(counts),
            "f1": 200 * total.matched / total.items if total.items else 100.0,
            "wrong": total.wrong / len(counts),
            "expected_wrong": total.expected_wrong / len(counts),
        }

    return rates([one for one, _ in results]) | {"whole": rates([one for _, one in results])}


def _of_node(check: Check, question: Question, gold: Tree) -> Answer:
    """Say yes, or pick a right alternative, or type the right label for these words, or say no."""
    for reply in (question.yes, *question.others):
        if reply.answer.right in gold.constituents:
            return reply.answer
    asked = question.yes.answer
    relabelled = (
        node
        for node in gold.constituents
        if asked.node and node[1:] == asked.node[1:] and node not in check.state.nodes
    )
    return replace(asked, right=next(relabelled, None))


def _of_decoration(check: Check, question: Question, gold: Tree) -> Answer:
    """Type a node's own value, or else take the reply that leaves the layer closest to the gold."""
    (layer,) = (
        one for one in layer_parts(check.decorator.attributes) if one.name == question.layer
    )
    state, asked = check.state, question.yes.answer
    assert asked.target
    if isinstance(layer, ProposedLayer):
        node = state.nodes[asked.target.at]
        marks = zip(gold.constituents, decoration_of(gold).marks, strict=True)
        alike = [(other != node, mark) for other, mark in marks if other[1:] == node[1:]]
        value = layer.learnable(min(alike, key=lambda pair: pair[0])[1]) if alike else asked.value
        return replace(asked, value=value)
    wanted = Counter(layer.items(gold, decoration_of(gold)))
    doubt = next(one for one in layer.doubts(state.decoration) if one[:2] == asked.target)

    def differences(given: Answer) -> int:
        after = layer.answered(check.decorator, state.tree, state.decoration, doubt, given.value)
        own = Counter(layer.items(state.tree, after))
        return (own - wanted).total() + (wanted - own).total()

    replies = filter(None, (question.yes, question.no, *question.others))
    return min((reply.answer for reply in replies), key=differences)
