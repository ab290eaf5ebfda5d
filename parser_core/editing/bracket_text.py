"""A tree as bracket text, to be edited or replaced by hand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from parser_core.chart import check_length
from parser_core.decoration import (
    Decoration,
    Empty,
    Mark,
    carry,
    functions_of,
    heirs,
    join,
    separate,
    settled_mark,
)
from parser_core.editing.gestures import Editor
from parser_core.editing.proposing import settle_all
from parser_core.editing.state import Edit, State
from parser_core.formats import (
    BARE,
    HYPHEN,
    Entry,
    Node,
    copy_of,
    descendants,
    indented,
    interpret,
    one_line,
    read_brackets,
)
from parser_core.trees import (
    Constituent,
    FormatError,
    InputError,
    Tree,
    check_label,
    check_tokens,
    pin_of,
)

_NAME = "The text"


def bracket_text(state: State) -> str:
    """Write the tree as indented brackets.

    Comments, features and crossings are left out, and `from_bracket_text` puts them back.
    """
    root, style = copy_of(join(state.tree, state.decoration).root), _style(state)
    for node in descendants(root):
        node.spelling, node.lemma = {}, node.lemma if HYPHEN in style else None
    return indented(root, style)


def from_bracket_text(editor: Editor, state: State, text: str) -> Edit:
    """Replace the tree by the one in `text`.

    A node whose text is unchanged keeps whatever brackets cannot show. An imported tree stays an
    imported one. In any other, the changes count as corrections, so the next one still re-parses.
    """
    tree, typed = _read(text, _style(state))
    shown, as_shown = _read(bracket_text(state), _style(state))
    if len(shown.constituents) != len(state.nodes) or len(shown.tokens) != len(state.tokens):
        raise InputError("Brackets cannot hold this tree's words. Edit it in the drawing instead.")
    gaps = _gaps(shown.tokens, tree.tokens)
    before = [
        node._replace(start=gaps[node.start], end=gaps[node.end]) for node in shown.constituents
    ]
    heir = heirs(before, tree.constituents)

    tokens, nodes = list(tree.tokens), list(tree.constituents)
    carried = carry(replace(state.decoration, empties=(), orphans=()), state.nodes, nodes, heir)
    apart, marks = _with_edges_apart(nodes, typed.marks, state)
    for old, new in heir.items():
        own, seen, given = state.decoration.marks[old], as_shown.marks[old], typed.marks[new]
        mark = settled_mark(own)._replace(index_proposed=False)
        if (nodes[new].label, given.suffix) == (before[old].label, seen.suffix):
            apart[new] = nodes[new]._replace(label=state.nodes[old].label)
        else:
            mark = mark._replace(suffix=marks[new].suffix)
        marks[new] = mark if given.lemma == seen.lemma else mark._replace(lemma=given.lemma)
        word = state.nodes[old].start
        if nodes[new].is_tag and tokens[nodes[new].start] == shown.tokens[word]:
            tokens[nodes[new].start] = state.tokens[word]

    nodes, empties = apart, _empties(typed, as_shown, state.decoration)
    orphans = state.decoration.orphans + carried.orphans
    decoration = replace(carried, marks=tuple(marks), empties=empties, orphans=orphans)
    if tuple(tokens) == state.tokens:
        done = editor.choose(state, nodes, heir)
    else:
        done = Edit(State(tuple(tokens), tuple(nodes), decoration, predict=state.predict), 0)
    saved = replace(done.state, decoration=decoration)
    if state.draft:
        return done._replace(state=replace(saved, draft=saved.nodes))
    return done._replace(state=settle_all(_as_corrected(saved, before)))


def _as_corrected(state: State, before: Sequence[Constituent]) -> State:
    """Treat each change in the text as a correction, which later re-parses must respect."""
    nodes = state.nodes
    added = [at for at, node in enumerate(nodes) if node not in before]
    removed = [n for n in before if n not in nodes and not n.is_tag and n.start < n.end]
    pins = [pin_of(nodes[at]) for at in added] + [pin_of(n, required=False) for n in removed]
    return replace(
        state,
        validated=max([state.validated, *(at + 1 for at in added)]),
        corrections=tuple(dict.fromkeys([*state.corrections, *pins])),
    )


def _style(state: State) -> frozenset[str]:
    return state.decoration.frame.style & {BARE, HYPHEN}


def _read(text: str, style: frozenset[str]) -> tuple[Tree, Decoration]:
    entries = list(read_brackets(text.splitlines(keepends=True), _NAME))
    if len(entries) != 1:
        line = entries[1].line if entries else 1
        raise FormatError("give exactly one tree, in round brackets.", _NAME, line, 1)
    root = entries[0].root
    interpret(root if root.is_wrapper else Node(children=[root]), style)
    tree, decoration = separate(Entry(root))
    check_tokens(tree.tokens)
    check_length(len(tree.tokens))
    for node in tree.constituents:
        check_label(node.label)
    return tree, decoration


def _gaps(old: tuple[str, ...], new: tuple[str, ...]) -> list[int]:
    """Map each gap between the old tokens to a gap between the new ones."""
    found = [len(new)] * (len(old) + 1)
    for _, start, end, first, last in SequenceMatcher(None, old, new, False).get_opcodes():
        found[start:end] = (min(first + step, last) for step in range(end - start))
    return found


def _with_edges_apart(
    nodes: Sequence[Constituent], marks: Sequence[Mark], state: State
) -> tuple[list[Constituent], list[Mark]]:
    """Split the edge labels and indices off words' tags, if the tree's words had such labels.

    Brackets show them as part of the tag. A tag that the tree had keeps any hyphens of its own.
    """
    old = zip(state.nodes, state.decoration.marks, strict=True)
    words = [(node.label, mark.suffix) for node, mark in old if node.is_tag]
    nodes, marks = list(nodes), list(marks)
    if not any(functions_of(suffix) for _, suffix in words):
        return nodes, marks
    for at, node in enumerate(nodes):
        known = [tag for tag, _ in words if f"{node.label}-".startswith(f"{tag}-")]
        tag = max(known, key=len, default=node.label.partition("-")[0])
        if node.is_tag and tag and (known or not node.label.endswith("-")):
            nodes[at] = node._replace(label=tag)
            marks[at] = marks[at]._replace(suffix=node.label[len(tag) :] + marks[at].suffix)
    return nodes, marks


def _empties(typed: Decoration, shown: Decoration, old: Decoration) -> tuple[Empty, ...]:
    pairs = zip(shown.empties, old.empties, strict=False)
    unchanged = [(one_line(seen.node), own.node) for seen, own in pairs]
    found = []
    for empty in typed.empties:
        same = next((pair for pair in unchanged if pair[0] == one_line(empty.node)), None)
        if same:
            unchanged.remove(same)
        found.append(empty._replace(node=same[1]) if same else empty)
    return tuple(found)
