"""Putting a question into words, and reading an answer that was typed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ippann.annotation.working_copy import WorkingCopy
from ippann.tag_sets import services as tag_sets
from parser_core import Constituent, InputError
from parser_core.decoration import FUNCTION_TAGS, function_tags, proposed_layers, with_functions
from parser_core.editing import SKELETON, Answer, Question, Reply
from parser_core.trees import category


def describe(work: WorkingCopy, threshold: float, skipped: int) -> dict[str, Any]:
    """Describe the question that follows the `skipped` ones, going round to the first."""
    with work.checking() as check:
        count = check.open_questions(threshold)
        skipped %= max(count, 1)
        question = check.question(threshold, skipped)
        expected = check.expected_wrong(whole=True)
    return {
        "version": work.latest.version,
        "threshold": threshold,
        "open": count,
        "skipped": skipped,
        "expected_errors": expected,
        "question": question and describe_question(question, _typed_layers(work)),
    }


def with_typed(work: WorkingCopy, given: Answer, text: str) -> tuple[Answer, str]:
    """Put a typed value in the answer. Also return any function tags that followed a label."""
    text, known = text.strip(), tag_sets.inventory(work.sentence.project)

    def functions(typed: str) -> str:
        tags = function_tags("-".join(typed.split()))
        return with_functions("", [_spelt_as(tag, known["function"]) for tag in tags])

    if given.layer == SKELETON and given.node:
        labels = known["tag" if given.node.is_tag else "phrase"]
        label = _spelt_as(text, labels)
        if label not in labels and not given.node.is_tag:
            label = _spelt_as(category(text), labels)
        return replace(given, right=given.node._replace(label=label)), functions(text[len(label) :])
    if given.layer == FUNCTION_TAGS.name and (node := node_of(work, given)):
        is_whole_label = category(text).casefold() == node.label.casefold()
        return replace(given, value=functions(text[len(node.label) * is_whole_label :])), ""
    if given.layer in _typed_layers(work):
        return replace(given, value=text), ""
    raise InputError("This question takes only one of its listed answers.")


def node_of(work: WorkingCopy, given: Answer) -> Constituent | None:
    """Return the node that an answer settles something about, unless it denies the node."""
    if given.layer == SKELETON:
        return given.right
    nodes, target = work.state.nodes, given.target
    is_node = target and not target.is_empty and 0 <= target.at < len(nodes)
    return nodes[target.at] if target and is_node else None


def _spelt_as(typed: str, labels: Iterable[str]) -> str:
    """Return the one label that differs from the typed text only in case, or else that text."""
    alike = [label for label in labels if label.casefold() == typed.casefold()]
    return alike[0] if len(alike) == 1 else typed


def _typed_layers(work: WorkingCopy) -> dict[str, str]:
    """Name the layers whose values can be typed, each with the word for such a value."""
    layers = proposed_layers(work.decorator.attributes)
    words = {layer.name: layer.kind.split(" ", 1)[-1] for layer in layers}
    return words | {FUNCTION_TAGS.name: "function tags"}


def describe_question(question: Question, typed: dict[str, str]) -> dict[str, Any]:
    """Describe a question. `typed` has the layers whose values can be typed."""
    no, others = question.no, _others(question)
    # Here no would mean having no value at all, so it is a mere alternative unless it is likeliest.
    if no and question.layer in typed and any(no.probability < one.probability for one in others):
        others = sorted([no, *others], key=lambda reply: -reply.probability)
        no = None
    target, node = question.target, question.yes.answer.node
    return {
        "layer": question.layer,
        "text": _wording(question),
        "position": target.at if target and not target.is_empty else None,
        "empty": target.at if target and target.is_empty else None,
        "start": question.span[0],
        "end": question.span[1],
        "confidence": question.confidence,
        "typed": ("tag" if node.is_tag else "label") if node else typed.get(question.layer, ""),
        "yes": _reply(question.yes),
        "no": no and _reply(no),
        "others": [_reply(reply) for reply in others],
    }


def _others(question: Question) -> list[Reply]:
    """Other labels for the same words share at most what the node's own confidence leaves.

    Each was calibrated alone, so together they may claim more.
    """
    labels = [
        reply
        for reply in question.others
        if reply.answer.right and reply.answer.right.span == question.span
    ]
    left, claimed = 1 - question.yes.probability, sum(reply.probability for reply in labels)
    share = left / claimed if claimed > left else 1
    return [
        reply._replace(probability=reply.probability * share) if reply in labels else reply
        for reply in question.others
    ]


def _wording(question: Question) -> str:
    if not (node := question.yes.answer.node):
        return f"{question.layer.split(' ', 1)[-1].replace('_', ' ').capitalize()}: is this right?"
    if not question.target:
        return "Is this phrase missing?"
    return f"Is this {'tag' if node.is_tag else 'phrase'} right?"


def _reply(reply: Reply) -> dict[str, Any]:
    node = reply.answer.right
    return {
        "text": reply.text,
        "probability": reply.probability,
        "node": node and node._asdict(),
        "answer": reply.answer.to_json(),
    }
