"""Reading and setting the text of a node, as a script sees it."""

from __future__ import annotations

import re
from typing import NamedTuple

from parser_core.decoration import function_tags
from parser_core.formats import BARE, HYPHEN, Entry, Node, interpret, is_empty
from parser_core.schemes import Scheme
from parser_core.trees import category, check_label, check_tokens, escape, unescape

_INDICES = re.compile(r"(?<=\w)(?:[-=]\d+)+$")


class Target(NamedTuple):
    """A node that a script names, or the word of that node. If the pattern matched the word as
    `word-lemma`, the script sees it `with_lemma` too."""

    node: Node
    is_word: bool = False
    with_lemma: bool = False

    @property
    def text(self) -> str:
        node = self.node
        if not self.is_word:
            return node.label + node.suffix
        lemma = f"-{escape(node.lemma)}" if self.with_lemma and node.lemma is not None else ""
        return escape(node.word or "") + lemma


def relabel(entry: Entry, target: Target, text: str, scheme: Scheme) -> None:
    """Give a node or a word of `entry` a new text, which is read as the entry's file would be."""
    node = target.node
    was_trace = _reads_as_empty(node, entry)
    if target.is_word:
        _respell(entry, target, text)
    else:
        _set_label(entry, target, text, scheme)
    if node.empty == was_trace:  # an ID or a code stays empty, whatever it says
        node.empty = _reads_as_empty(node, entry)


def without_indices(text: str) -> str:
    return re.sub(r"(?:[-=]\d+)+$", "", text)


def _reads_as_empty(node: Node, entry: Entry) -> bool:
    is_bare = BARE in entry.style and node.lemma is None
    return node.word is not None and is_empty(node.label, node.word, is_bare)


def _respell(entry: Entry, target: Target, text: str) -> None:
    node, old = target.node, target.text
    if text == old:
        return
    check_tokens([text])
    is_code = node.empty and not _reads_as_empty(node, entry)
    is_token = not (is_code or is_empty(node.label, text, BARE in entry.style))
    hyphens = 0 if node.empty else old.count("-")
    gains_hyphen = HYPHEN in entry.style and is_token and text.count("-") > hyphens
    if not (gains_hyphen or (target.with_lemma and node.lemma is not None)):
        node.word = unescape(text)
    elif node.lemma and (word := text.removesuffix(f"-{escape(node.lemma)}")) not in ("", text):
        node.word = unescape(word)
    else:
        interpret(leaf := Node("X", text), frozenset([HYPHEN]))
        node.word, node.lemma = leaf.word, leaf.lemma


def _set_label(entry: Entry, target: Target, text: str, scheme: Scheme) -> None:
    node = target.node
    if text == target.text:
        return
    check_label(text)
    # Where a label may have a hyphen of its own, the old one shows where the suffix starts.
    has_edges = scheme.word_edges or (node.word and function_tags(node.suffix))
    if has_edges and node.label and f"{text}-".startswith(f"{node.label}-"):
        label = node.label
    elif has_edges and node.suffix and text[1:].endswith(node.suffix):
        label = text.removesuffix(node.suffix)
    elif has_edges or node.word is None or node.empty:
        label = category(text)
    else:
        label = _INDICES.sub("", text) if BARE in entry.style else text
    node.label, node.suffix = label, text[len(label) :]
