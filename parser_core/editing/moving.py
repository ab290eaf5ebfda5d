"""Gestures that give nodes other parents. They never re-parse, and branches may come to cross."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from parser_core.decoration import (
    CROSSINGS,
    ROOT,
    flatten_in_place,
    in_written_order,
    join,
    parents_of,
    rearranged,
    refusing,
    separate,
)
from parser_core.editing.gestures import Editor
from parser_core.editing.state import Edit, State, node_at
from parser_core.formats import Entry, Node, copy_of, descendants, is_punctuation
from parser_core.trees import ConstraintError, check_label, fits, pin_of


def move(editor: Editor, state: State, positions: Sequence[int], parent: int) -> Edit:
    """Make these nodes children of the phrase at `parent`, or of the root, which is -1."""
    _check_is_phrase(state, parent)
    parents = state.parents
    for position in positions:
        node_at(state, position)
        above = parent
        while above not in (-1, position):
            above = parents[above]
        if above == position:
            raise ConstraintError("A node cannot go under itself. Choose a phrase outside it.")
        parents[position] = parent
    return _with_parents(editor, state, parents, [*positions, parent])


def wrap(editor: Editor, state: State, positions: Sequence[int], label: str) -> Edit:
    """Put a new parent over some sisters."""
    check_label(label)
    for position in positions:
        node_at(state, position)
    parents, new = state.parents, len(state.nodes)
    if len({parents[position] for position in positions}) > 1:
        raise ConstraintError("Only sisters can get a new parent together. Move them there first.")
    parents.append(parents[positions[0]])
    for position in positions:
        parents[position] = new
    return _with_parents(editor, state, parents, [new, *positions], label)


def dissolve(editor: Editor, state: State, position: int) -> Edit:
    """Remove a phrase, and give all its children to its parent."""
    _check_is_phrase(state, position)
    old = state.parents
    children = [at for at, parent in enumerate(old) if parent == position]
    parents = [old[position] if parent == position else parent for parent in old]
    return _with_parents(editor, state, parents, children)._replace(notices=())


def with_all_its_words(done: Edit) -> Edit:
    """Let the phrase in focus keep the nodes that it was put over, though they hung elsewhere."""
    state, parents = done.state, done.state.parents
    marks = (
        mark._replace(true_parent="") if within == done.focus != parent else mark
        for mark, within, parent in zip(
            state.decoration.marks, parents_of(state.nodes), parents, strict=True
        )
    )
    return done._replace(
        state=replace(state, decoration=replace(state.decoration, marks=tuple(marks)))
    )


def move_empty(state: State, empty: int, parent: int) -> Edit:
    """Move an empty element under another phrase, to the gap nearest to where it stood."""
    _check_is_phrase(state, parent)
    empties = list(state.decoration.empties)
    if not 0 <= empty < len(empties):
        raise ConstraintError(f"There is no empty element {empty}: the tree has {len(empties)}.")
    whole = (0, len(state.tokens)) if parent < 0 else state.nodes[parent].span
    children = (node for node, up in zip(state.nodes, state.parents, strict=True) if up == parent)
    edges = {*whole, *(node.start for node in children if whole[0] <= node.start < whole[1])}
    old = empties[empty]
    token = min(sorted(edges), key=lambda edge: abs(edge - old.token))
    empties[empty] = new = old._replace(token=token, host=parent, displaced=False, confidence=None)
    placed = in_written_order(empties, state.nodes)
    decoration = replace(refusing(state.decoration, old), empties=placed)
    return Edit(replace(state, decoration=decoration), max(parent, 0), empty=placed.index(new))


def without_crossings(state: State) -> State:
    """Make the tree continuous for good."""
    marks = (
        m._replace(true_parent="", name="", settled=m.settled | {CROSSINGS.name})
        for m in state.decoration.marks
    )
    empties = [empty._replace(node=copy_of(empty.node)) for empty in state.decoration.empties]
    for node in (node for empty in empties for node in descendants(empty.node)):
        node.true_parent = node.name = ""
    decoration = replace(state.decoration, marks=tuple(marks), empties=tuple(empties))
    return replace(state, decoration=decoration)


def comparable(first: State, second: State) -> tuple[Entry, Entry]:
    """Return two trees in a form that can be compared node by node.

    If either crosses, both are made continuous, and each phrase is named by its words.
    """
    entries = first.entry, second.entry
    if not any(entry.discontinuous for entry in entries):
        return entries
    return _named_by_words(State.of(entries[0])), _named_by_words(State.of(entries[1]))


def _named_by_words(state: State) -> Entry:
    names = [f"{node.label} {node.start} {node.end}" for node in state.nodes] + [ROOT]
    marks = []
    for at, (mark, parent) in enumerate(zip(state.decoration.marks, state.parents, strict=True)):
        name = mark.name if state.nodes[at].is_tag else names[at]
        marks.append(mark._replace(name=name, true_parent=mark.true_parent and names[parent]))
    return join(state.tree, replace(state.decoration, marks=tuple(marks)))


def _check_is_phrase(state: State, position: int) -> None:
    if position != -1 and node_at(state, position).is_tag:
        raise ConstraintError("A tag holds only its word. Choose a phrase.")


def _with_parents(
    editor: Editor, state: State, parents: list[int], concerned: list[int], added: str = ""
) -> Edit:
    """Give every node the parent that is listed for it.

    `added` is the label of one more phrase, which is last in `parents`.
    """
    nodes = [
        Node(
            node.label,
            state.tokens[node.start] if node.is_tag else None,
            suffix=mark.suffix,
            name=mark.name,
        )
        for node, mark in zip(state.nodes, state.decoration.marks, strict=True)
    ] + [Node(added)] * bool(added)
    flat = flatten_in_place(rearranged(Entry(Node()), nodes, parents))
    placed, position = list(descendants(flat.root))[1:], {n: at for at, n in enumerate(nodes)}
    now = {position[node]: at for at, node in enumerate(placed)}
    heir = {old: new for old, new in now.items() if old < len(state.nodes)}
    tree, _ = separate(flat)

    done = editor.choose(state, tree.constituents, heir)
    marks = list(done.state.decoration.marks)
    returned = [one.node for one in state.decoration.orphans]
    for old, new in heir.items():  # no node has changed what it is, unless an orphan is back on it
        if tree.constituents[new] not in returned:
            marks[new] = state.decoration.marks[old]
    for at, node in enumerate(placed):
        mark = marks[at]
        # Punctuation among the words of a new phrase is left to the scheme.
        is_incidental = added and node.word and is_punctuation(node.word)
        is_placed = node.true_parent != mark.true_parent or position[node] in concerned
        if is_placed and not is_incidental:
            mark = mark._replace(settled=mark.settled | {CROSSINGS.name}).with_confidence(
                CROSSINGS.name, None
            )
        marks[at] = mark._replace(true_parent=node.true_parent, name=node.name)
    asked = [pin_of(tree.constituents[now[at]]) for at in concerned if at in now]
    kept = [pin for pin in done.state.corrections if pin not in asked and fits(pin, (), asked)]
    state_after = replace(
        done.state,
        decoration=replace(done.state.decoration, marks=tuple(marks)),
        corrections=(*asked, *kept),
    )
    emptied = (node.label for at, node in enumerate(state.nodes) if at not in now)
    notices = tuple(f"The {label} had no words left, and was removed." for label in emptied)
    return Edit(state_after, now[concerned[0]], notices)
