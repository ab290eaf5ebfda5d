"""A tree as bracket text, to be edited or replaced by hand."""

from __future__ import annotations

from dataclasses import replace
from difflib import SequenceMatcher

from parser_core.chart import check_length
from parser_core.decoration import Decoration, Empty, Mark, carry, heirs, join, separate
from parser_core.editing.gestures import Editor
from parser_core.editing.state import Edit, Nodes, State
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
from parser_core.trees import Constituent, FormatError, InputError, Tree, check_label, check_tokens

_NAME = "The text"


def bracket_text(state: State) -> str:
    """Without what `from_bracket_text` keeps by itself: comments, features and crossings."""
    root, style = copy_of(join(state.tree, state.decoration).root), _style(state)
    for node in descendants(root):
        node.extras, node.lemma = None, node.lemma if HYPHEN in style else None
    return indented(root, style)


def from_bracket_text(editor: Editor, state: State, text: str) -> Edit:
    """A node whose text is unchanged stays exactly as it was, with what brackets cannot say."""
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
    carried = carry(replace(state.decoration, empties=()), state.nodes, nodes, heir)
    marks = [mark._replace(settled=True) for mark in typed.marks]
    for old, new in heir.items():
        own, seen, given = state.decoration.marks[old], as_shown.marks[old], typed.marks[new]
        mark = own._replace(settled=True, confidence=None, index_proposed=False)
        if (nodes[new].label, given.suffix) == (before[old].label, seen.suffix):
            nodes[new] = nodes[new]._replace(label=state.nodes[old].label)
        else:
            nodes[new], suffix = _with_edge_apart(nodes[new], given, own)
            mark = mark._replace(suffix=suffix)
        marks[new] = mark if given.lemma == seen.lemma else mark._replace(lemma=given.lemma)
        word = state.nodes[old].start
        if nodes[new].is_tag and tokens[nodes[new].start] == shown.tokens[word]:
            tokens[nodes[new].start] = state.tokens[word]

    empties = _empties(typed, as_shown, state.decoration)
    decoration = replace(carried, marks=tuple(marks), empties=empties, open_to_proposals=False)
    if tuple(tokens) == state.tokens:
        done = editor.choose(state, nodes, heir)
    else:
        done = Edit(State(tuple(tokens), tuple(nodes), decoration, predict=state.predict), 0)
    whole: Nodes = tuple(nodes)
    return done._replace(state=replace(done.state, decoration=decoration, draft=whole))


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
    """Where each gap between the old tokens is among the new ones."""
    found = [len(new)] * (len(old) + 1)
    for _, start, end, first, last in SequenceMatcher(None, old, new, False).get_opcodes():
        found[start:end] = (min(first + step, last) for step in range(end - start))
    return found


def _with_edge_apart(node: Constituent, given: Mark, old: Mark) -> tuple[Constituent, str]:
    """Brackets show a word's edge label as part of its tag."""
    tag, hyphen, edge = node.label.rpartition("-")
    if node.is_tag and old.suffix and not given.suffix and tag and edge:
        return node._replace(label=tag), hyphen + edge
    return node, given.suffix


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
