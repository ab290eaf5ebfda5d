"""How bracketed files spell what a label or a token cannot hold: brackets, spaces and features.

Each spelling is kept in the node's `spelling`, and is written again while it still fits the node.
"""

from __future__ import annotations

import re

from parser_core.formats.entry import Node
from parser_core.trees import PLACEHOLDER, escape, unescape

FEATURES_ON_LABEL = "features"
LEAF_FEATURES = ("lemma", "exp_abbrev", "exp_seg")
"""GreynirCorpus writes these inside a leaf: `(no Skip (lemma skip))`."""

JOINED = "joined"
"""This spelling marks a leaf written `word-lemma` in a file whose other words have no lemma."""
NUMBER = "number"
"""This spelling holds a word's number in a discontinuous tree, only while the tree is written."""

_BRACES, _WORD_NAME = "braces", "name of the word"
_IN_BRACES = re.compile(r"\{([^\s={}]+)=([^{}]*)\}")
_WORD_NAMES = ("word", "form", "token", "text", "surface", "turkish", "persian", "english")
_INSIDE, _LABEL, _UNTAGGED, _WRAPPER = "inside", "tag", "untagged", "wrapper"
_NO_BREAK = "\u00a0"
_PUNCTUATION = re.compile(r"[\W_]+|-[LR][RCS]B-")


def without_backslashes(text: str) -> str:
    return text.replace("\\(", "(").replace("\\)", ")")


def read_label(node: Node) -> None:
    """Turn a bracket in a label into `-LRB-` or `-RRB-`, and a missing label into `?`."""
    node.keep_spelling(_LABEL, node.label)
    node.label = _plain_label(node.label)


def read_wrapper(root: Node) -> None:
    """Make a wrapper of the `NODE` under which CorpusSearch puts a hit and its ID."""
    root.keep_spelling(_WRAPPER, root.label)
    root.label = ""


def read_untagged(node: Node) -> bool:
    """Read Floresta's `(.)` as `(. .)`, and say whether the node is of that kind."""
    if not _PUNCTUATION.fullmatch(node.label):
        return False
    node.word = node.label
    node.keep_spelling(_UNTAGGED, "yes")
    return True


def read_leaf_features(leaf: Node) -> None:
    """Turn the children of a leaf into its lemma and its features."""
    leaf.keep_spelling(_INSIDE, " ".join(child.label for child in leaf.children))
    for child in leaf.children:
        value = _read(leaf, child.label, child.word or "")
        if child.label == "lemma":
            leaf.lemma = value or None
        else:
            leaf.attributes = {**leaf.attributes, child.label: value}
    leaf.word, leaf.children = (leaf.word or "").rstrip() or leaf.word, []


def read_word(leaf: Node, third_is_lemma: bool) -> None:
    """Read the items of a leaf as one token, less those at the end that are its lemma."""
    items = (leaf.word or "").split(" ")
    if third_is_lemma and leaf.lemma is None and items[1:]:
        cut = len(items) - 1 if len(items) % 2 else len(items) // 2
        items, leaf.lemma = items[:cut], _read(leaf, "lemma", " ".join(items[cut:]))
    leaf.word = _read(leaf, "word", " ".join(items))
    if items[1:]:
        leaf.keep_spelling("word", leaf.word.replace(_NO_BREAK, " "))


def read_features(node: Node) -> None:
    """Read the features that the SPMRL treebanks write after a label: `NC##lem=port|n=s##`."""
    label, _, features = node.label.partition("##")
    if label and features.endswith("##"):
        node.label = label
        node.attributes = {**node.attributes, "morph": features[:-2]}
        node.keep_spelling(FEATURES_ON_LABEL, "yes")


def read_braces(leaf: Node) -> bool:
    """Read `{turkish=Martı}{english=gull}` as a word with attributes, and say whether it is one."""
    pairs = dict(_IN_BRACES.findall(leaf.word or ""))
    name = next((name for name in _WORD_NAMES if pairs.get(name)), None)
    if not name or "".join(f"{{{key}={raw}}}" for key, raw in pairs.items()) != leaf.word:
        return False
    values = {key: _read(leaf, f"{key} in braces", raw) for key, raw in pairs.items()}
    leaf.word, leaf.attributes = values.pop(name), {**leaf.attributes, **values}
    leaf.spelling = {**leaf.spelling, _BRACES: " ".join(pairs), _WORD_NAME: name}
    return True


def note_on_braces(leaf: Node) -> str:
    """Return what the import should say of a leaf that is written as a list of attributes."""
    if name := leaf.spelling.get(_WORD_NAME):
        return f"Leaves read as lists of attributes, with '{name}' as the word"
    if not leaf.empty and _IN_BRACES.search(leaf.word or ""):
        return "Words that look like lists of attributes, read as one token"
    return ""


def written_in_braces(leaf: Node) -> str:
    """Return a leaf as a list of attributes if it was read as one, and otherwise nothing."""
    if _BRACES not in leaf.spelling:
        return ""
    values = {**leaf.attributes, leaf.spelling[_WORD_NAME]: leaf.word or ""}
    names = [
        key for key in dict.fromkeys([*leaf.spelling[_BRACES].split(), *values]) if key in values
    ]
    return "".join(f"{{{key}={written(leaf, f'{key} in braces', values[key])}}}" for key in names)


def keeps_attribute(node: Node, name: str) -> bool:
    """Brackets hold an attribute only in the way that the node's own file spelt it."""
    on_label = name == "morph" and FEATURES_ON_LABEL in node.spelling
    return on_label or name in features_inside(node) or _BRACES in node.spelling


def flatten_leaf(leaf: Node) -> None:
    """Stop a leaf from being written with brackets inside it."""
    leaf.spelling = {part: text for part, text in leaf.spelling.items() if part != _INSIDE}


def set_lemma_apart(leaf: Node) -> None:
    """Have a lemma written as `(lemma x)`, so that it is not read as more of the word."""
    if "lemma" not in (inside := leaf.spelling.get(_INSIDE, "").split()):
        leaf.keep_spelling(_INSIDE, " ".join(["lemma", *inside]))


def features_inside(leaf: Node) -> list[str]:
    return leaf.spelling.get(_INSIDE, "").split()


def is_untagged(leaf: Node) -> bool:
    plain = leaf.lemma is None and not leaf.suffix and NUMBER not in leaf.spelling
    return plain and _UNTAGGED in leaf.spelling and leaf.label == escape(leaf.word or "")


def keeps_spaces(leaf: Node) -> bool:
    return " " in written(leaf, "word", leaf.word or "")


def written_label(node: Node) -> str:
    if not node.spelling:
        return node.label + node.suffix
    raw = node.spelling.get(_LABEL, node.label)
    label = raw if _plain_label(raw) == node.label and not node.suffix else node.label
    features = (
        f"##{node.attributes.get('morph', '')}##" if FEATURES_ON_LABEL in node.spelling else ""
    )
    return (label or node.spelling.get(_WRAPPER, "")) + node.suffix + features


def written(leaf: Node, part: str, value: str) -> str:
    """Return a leaf's word, lemma or feature as its file spelt it, if that spelling still fits."""
    raw = leaf.spelling.get(f"spelt {part}")
    return raw if raw and _plain(raw) == value else escape(value)


def _read(leaf: Node, part: str, raw: str) -> str:
    if escape(value := _plain(raw)) != raw:
        leaf.keep_spelling(f"spelt {part}", raw)
    return value


def _plain(raw: str) -> str:
    return unescape(without_backslashes(raw)).replace(" ", _NO_BREAK)


def _plain_label(raw: str) -> str:
    return escape(without_backslashes(raw)) or PLACEHOLDER
