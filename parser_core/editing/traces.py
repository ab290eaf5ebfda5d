"""Leaving a co-indexed trace of a phrase in one gesture."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from parser_core.decoration import (
    Alternatives,
    Decorator,
    End,
    antecedents_in,
    indices_in,
    kind_named,
    kind_of,
    spelt,
    trace_end,
)
from parser_core.editing.empty_elements import Place, insert_at, located, rewritten
from parser_core.editing.linking import set_link, unlink
from parser_core.editing.state import Edit, State, Target, empty_at, node_at
from parser_core.formats import EMPTY_TAG, Entry, Node, one_line
from parser_core.trees import InputError


def trace_for(
    state: State,
    decorator: Decorator,
    position: int | Target,
    place: Place,
    treebank: Iterable[Entry] = (),
) -> Edit:
    """Link a phrase or an empty element to a trace at `place`.

    A trace there that is only proposed, or has no antecedent, is used if its category suits.
    Otherwise one of the likeliest kind is inserted. Where the decorator has no opinion, the kind is
    the one that `treebank` uses most for such an antecedent.
    """
    antecedent = End(*(position if isinstance(position, Target) else Target(position)))
    label, style = _label(state, antecedent), state.decoration.frame.style
    token, host, number = located(state, place)
    free = _free_traces(state, token, host, antecedent)
    alternatives = Alternatives(decorator, state.tree, state.decoration)
    ranked = alternatives.traces_of(antecedent, token, host, min([number, *free]))
    if ranked:
        pattern = ranked[0][0]
        on_label = decorator.links.is_indexed_on_label(kind_named(pattern), style)
    else:
        pattern, on_label = _usual_trace(state, decorator, label, host, treebank)

    for at in free:
        own = kind_of(state.decoration.empties[at].node)
        if own and own.label in (label, kind_named(pattern).label):
            is_proposed = state.decoration.empties[at].proposed
            if is_proposed and label not in decorator.links.labels.get(own.word, ()):
                state = rewritten(unlink(state, at).state, at, spelt(pattern, style))
            end = trace_end(at, state.decoration.empties[at].node, on_label)
            return set_link(state, end, antecedent)

    subtree = spelt(pattern, style)
    if antecedent.is_empty and antecedent.at >= number:
        antecedent = antecedent._replace(at=antecedent.at + 1)
    state = insert_at(state, place, subtree).state
    return set_link(state, trace_end(number, subtree, on_label), antecedent)


def _free_traces(state: State, token: int, host: int, antecedent: End) -> list[int]:
    """List the traces in a gap that the annotator has not linked to anything."""
    return [
        at
        for at, empty in enumerate(state.decoration.empties)
        if (empty.token, empty.host) == (token, host)
        and End(at, True) != antecedent
        and (kind := kind_of(empty.node))
        and kind.is_trace
        and (empty.proposed or empty.link_open or not indices_in(empty.node))
    ]


def _usual_trace(
    state: State, decorator: Decorator, label: str, host: int, treebank: Iterable[Entry]
) -> tuple[str, bool]:
    """Return the usual trace of an antecedent with this label, and whether its label is indexed."""
    parent = state.nodes[host].label if host >= 0 else ""
    alike: Counter[tuple[str, bool]] = Counter()
    same_parent: Counter[tuple[str, bool]] = Counter()
    others: Counter[tuple[str, bool]] = Counter()
    for other in (State.of(entry) for entry in treebank if entry.tokens()):
        for at, (antecedent, on_label) in antecedents_in(other.nodes, other.decoration).items():
            empty = other.decoration.empties[at]
            if not (kind := kind_of(empty.node)):
                continue
            if _label(other, antecedent) != label:
                others[kind.word, on_label] += 1
                continue
            alike[kind.pattern, on_label] += 1
            if empty.host >= 0 and other.nodes[empty.host].label == parent:
                same_parent[kind.pattern, on_label] += 1
    if alike:
        return (same_parent or alike).most_common(1)[0][0]
    if word := decorator.links.usual_trace(label):
        pattern, style = _pattern(label, word), state.decoration.frame.style
        return pattern, decorator.links.is_indexed_on_label(kind_named(pattern), style)
    if others:
        word, on_label = others.most_common(1)[0][0]
        return _pattern(label, word), on_label
    raise InputError(
        "This project has no trace yet to take as a pattern. Insert an empty element and "
        "co-index it; the parser learns from the trees that you confirm."
    )


def _pattern(label: str, word: str) -> str:
    return one_line(Node(label, children=[Node(EMPTY_TAG, word)]))


def _label(state: State, end: End) -> str:
    return (empty_at(state, end.at).node if end.is_empty else node_at(state, end.at)).label
