"""The heads of whole trees: as their edges mark them, and otherwise by rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.head_rules import penn_head_rules
from parser_core.trees import HeadRules, category, induce_heads

HEAD_SAMPLE = 2000
"""Head rules are chosen by this many trees at the start of a treebank."""

_EMPTY, _PUNCTUATION, _WORD = range(3)
_PENN_SHARE = 0.9


def head_rules_for(entries: Iterable[Entry]) -> HeadRules:
    """Return the Penn table if it knows these trees' labels, or else rules induced from them."""
    sample = list(islice(entries, HEAD_SAMPLE))
    phrases = [
        (_label(node), [_label(child) for child in candidates])
        for entry in sample
        for node, candidates in _candidates(entry).items()
    ]
    return rules_for_phrases(phrases, len(sample))


def rules_for_phrases(phrases: Sequence[tuple[str, Sequence[str]]], trees: int) -> HeadRules:
    """Choose head rules, given each phrase's label and those of the children that may head it."""
    penn = penn_head_rules()
    known = {label for own in penn.searches.values() for search in own for label in search.labels}
    known |= {*penn.searches, "PRP$", "PDT", "EX", "SYM", "HYPH"}
    labels = [label for _, children in phrases for label in children]
    if sum(label in known for label in labels) >= _PENN_SHARE * len(labels):
        return penn
    return induce_heads(phrases, f"rules induced from {trees:,} trees")


def heads_of(entry: Entry, rules: HeadRules) -> dict[Node, Node]:
    """Return each phrase's head child, with parents before their children."""
    found = {}
    for node, candidates in _candidates(entry).items():
        marked = next((one for one in candidates if marks_head(one.label + one.suffix)), None)
        labels = [_label(child) for child in candidates]
        found[node] = marked or candidates[rules.head(_label(node), labels)]
    return found


def is_punctuation(word: str) -> bool:
    return not any(letter.isalnum() or letter in "$%€£¥&+=<>±×" for letter in word)


def _candidates(entry: Entry) -> dict[Node, list[Node]]:
    """Return the children that may head each phrase.

    Punctuation may do so only where there is no word, and an empty element only where there is
    neither.
    """
    nodes, weight = list(descendants(entry.root)), dict[Node, int]()
    for node in reversed(nodes):
        own = _EMPTY if node.empty else _PUNCTUATION if is_punctuation(node.word or "") else _WORD
        weight[node] = max((weight[child] for child in node.children), default=own)
    return {
        node: [child for child in node.children if weight[child] == weight[node]]
        for node in nodes
        if node.children
    }


def _label(node: Node) -> str:
    return "ROOT" if node.is_wrapper else category(node.label)


def marks_head(whole_label: str) -> bool:
    return "HD" in whole_label.upper().replace(":", "-").split("-")[1:]
