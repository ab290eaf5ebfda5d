"""How bracketed files spell what a label or a token cannot hold: brackets, spaces and features.

Each spelling is kept in the node's `extras`, and is written again while it still fits the node.
"""

from __future__ import annotations

import re

from parser_core.formats.entry import Node
from parser_core.trees import PLACEHOLDER, escape, unescape

FEATURES_ON_LABEL = ".features"
LEAF_FEATURES = ("lemma", "exp_abbrev", "exp_seg")
"""GreynirCorpus writes these inside a leaf: `(no Skip (lemma skip))`."""

_INSIDE, _LABEL, _UNTAGGED, _WRAPPER = ".inside", ".tag", ".untagged", ".wrapper"
_NO_BREAK = "\u00a0"
_PUNCTUATION = re.compile(r"[\W_]+|-[LR][RCS]B-")


def without_backslashes(text: str) -> str:
    return text.replace("\\(", "(").replace("\\)", ")")


def read_label(node: Node) -> None:
    """A bracket in a label becomes `-LRB-` or `-RRB-`, and no label at all the placeholder."""
    _keep(node, _LABEL, node.label)
    node.label = _plain_label(node.label)


def read_wrapper(root: Node) -> None:
    """CorpusSearch puts a phrase that it found, and its sentence's ID, under a `NODE`."""
    _keep(root, _WRAPPER, root.label)
    root.label = ""


def read_untagged(node: Node) -> bool:
    """Floresta writes `(.)` for `(. .)`. Says whether this node is of that kind."""
    if not _PUNCTUATION.fullmatch(node.label):
        return False
    node.word = node.label
    _keep(node, _UNTAGGED, "yes")
    return True


def read_leaf_features(leaf: Node) -> None:
    """Turn the children of a leaf into its lemma and its features."""
    _keep(leaf, _INSIDE, " ".join(child.label for child in leaf.children))
    for child in leaf.children:
        value = _read(leaf, child.label, child.word or "")
        if child.label == "lemma":
            leaf.lemma = value or None
        else:
            _keep(leaf, child.label, value)
    leaf.word, leaf.children = (leaf.word or "").rstrip() or leaf.word, []


def read_word(leaf: Node, third_is_lemma: bool) -> None:
    """Several items in a leaf are one token, but for those at the end that are its lemma."""
    items = (leaf.word or "").split(" ")
    if third_is_lemma and leaf.lemma is None and items[1:]:
        cut = len(items) - 1 if len(items) % 2 else len(items) // 2
        items, leaf.lemma = items[:cut], _read(leaf, "lemma", " ".join(items[cut:]))
    leaf.word = _read(leaf, "word", " ".join(items))
    if items[1:]:
        _keep(leaf, ".word", leaf.word.replace(_NO_BREAK, " "))


def read_features(node: Node) -> None:
    """The SPMRL treebanks write features after a label: `NC##lem=port|n=s##`."""
    label, _, features = node.label.partition("##")
    if label and features.endswith("##"):
        node.label = label
        _keep(node, "morph", features[:-2])
        _keep(node, FEATURES_ON_LABEL, "yes")


def set_lemma_apart(leaf: Node) -> None:
    """Have it written as `(lemma x)`, which no reader can take for more of the word."""
    if "lemma" not in (inside := leaf.extra(_INSIDE).split()):
        _keep(leaf, _INSIDE, " ".join(["lemma", *inside]))


def features_inside(leaf: Node) -> list[str]:
    return leaf.extra(_INSIDE).split()


def is_untagged(leaf: Node) -> bool:
    plain = leaf.lemma is None and not leaf.suffix
    return plain and bool(leaf.extra(_UNTAGGED)) and leaf.label == escape(leaf.word or "")


def keeps_spaces(leaf: Node) -> bool:
    return " " in written(leaf, "word", leaf.word or "")


def written_label(node: Node) -> str:
    if not node.extras:
        return node.label + node.suffix
    raw = node.extras.get(_LABEL, node.label)
    label = raw if _plain_label(raw) == node.label and not node.suffix else node.label
    features = f"##{node.extra('morph')}##" if FEATURES_ON_LABEL in node.extras else ""
    return (label or node.extra(_WRAPPER)) + node.suffix + features


def written(leaf: Node, part: str, value: str) -> str:
    """The leaf's word, lemma or feature."""
    raw = leaf.extra(f".spelt {part}")
    return raw if raw and _plain(raw) == value else escape(value)


def _read(leaf: Node, part: str, raw: str) -> str:
    if escape(value := _plain(raw)) != raw:
        _keep(leaf, f".spelt {part}", raw)
    return value


def _plain(raw: str) -> str:
    return unescape(without_backslashes(raw)).replace(" ", _NO_BREAK)


def _plain_label(raw: str) -> str:
    return escape(without_backslashes(raw)) or PLACEHOLDER


def _keep(node: Node, key: str, value: str) -> None:
    node.extras = (node.extras or {}) | {key: value}
