"""Making, moving and indexing empty elements."""

from __future__ import annotations

from collections.abc import Sequence

from parser_core.decoration.marks import Empty
from parser_core.decoration.suffixes import (
    shifted,
    trace_index,
    with_index,
    with_trace_index,
)
from parser_core.formats import (
    BARE,
    EMPTY_TAG,
    Node,
    copy_of,
    descendants,
    interpret,
    one_line,
    read_brackets,
)
from parser_core.trees import Constituent, FormatError, InputError, check_prefix

_EXAMPLE = "Write it like (NP (-NONE- *T*)) or (NP-SBJ *pro*)."


def parse_empty(text: str, style: frozenset[str]) -> Node:
    """Read an empty element from brackets, or from the short form `NP-SBJ *pro*`.

    It must be spelt as the file's others are, so that the export reads back as empty too.
    """
    bare, words = BARE in style, text.split()
    if "(" not in text and len(words) == 2:
        plain = bare or words[0] in (EMPTY_TAG, "CODE")
        text = f"({text})" if plain else f"({words[0]} ({EMPTY_TAG} {words[1]}))"
    try:
        (entry,) = read_brackets([text], "")
    except (FormatError, ValueError):
        raise InputError(f"That is not one pair of well-formed brackets. {_EXAMPLE}") from None
    interpret(Node(children=[entry.root]), style)
    if entry.root.is_wrapper or entry.tokens():
        raise InputError(f"An empty element cannot hold an ordinary word. {_EXAMPLE}")
    for leaf in entry.leaves():
        if leaf.label not in ("CODE", "COMMENT") and bare == (leaf.label == EMPTY_TAG):
            example = "(NP *T*)" if bare else "(NP (-NONE- *T*))"
            raise InputError(f"This file writes its empty elements like {example}. Do the same.")
    return entry.root


def pattern_of(subtree: Node) -> str:
    """Return an empty element as text without its indices, so that it can be offered again."""
    copy = copy_of(subtree)
    for node in descendants(copy):
        node.suffix = with_index(with_index(node.suffix, None), None, "=")
        node.word = node.word and with_trace_index(node.word, None)
    return one_line(copy)


def with_indices_shifted(subtree: Node, by: int) -> Node:
    copy = copy_of(subtree)
    for node in descendants(copy):
        node.suffix = shifted(node.suffix, by)
        if node.label not in ("ID", "CODE") and (index := trace_index(node.word or "")) is not None:
            node.word = with_trace_index(node.word or "", index + by)
    return copy


def moved(
    empties: Sequence[Empty], nodes: Sequence[Constituent], which: int, by: int
) -> tuple[tuple[Empty, ...], int]:
    """Move an empty element past the next bracket, word or empty element.

    Return all the empty elements, and the new number of the one that moved.
    """
    # As a file has them: a phrase's position opens it and None closes it.
    items: list[Empty | Constituent | int | None] = []
    waiting, open_phrases = list(empties), [-1]

    def write_empties(token: int) -> None:
        while waiting and (waiting[0].token, waiting[0].host) == (token, open_phrases[-1]):
            items.append(waiting.pop(0))

    length = nodes[-1].end
    for at, parent in enumerate([*check_prefix(nodes, length), -1]):
        token = nodes[at].start if at < len(nodes) else length
        write_empties(token)
        while open_phrases[-1] != parent:
            items.append(None)
            open_phrases.pop()
            write_empties(token)
        if at < len(nodes):
            items.append(nodes[at] if nodes[at].is_tag else at)
            open_phrases += [] if nodes[at].is_tag else [at]

    here = [at for at, item in enumerate(items) if isinstance(item, Empty)][which]
    if not 0 <= here + by < len(items):
        raise InputError("The empty element is at the edge of the sentence already.")
    del items[here]
    items.insert(here + by, empties[which]._replace(displaced=False))

    placed, token = [], 0
    for item in items:
        if isinstance(item, Empty):
            placed.append(item._replace(token=token, host=open_phrases[-1]))
        elif isinstance(item, Constituent):
            token += 1
        elif item is None:
            open_phrases.pop()
        else:
            open_phrases.append(item)
    return tuple(placed), sum(isinstance(item, Empty) for item in items[: here + by])
