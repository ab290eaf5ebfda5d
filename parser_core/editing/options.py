"""Ranked alternatives to the decoration at one place, each of which is taken in one edit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from parser_core.decoration import (
    Alternatives,
    Decorator,
    End,
    antecedents_in,
    functions_of,
    kind_named,
    kind_of,
    links_of,
    pattern_of,
    spelt,
    trace_end,
)
from parser_core.editing.decorating import decorate, set_functions
from parser_core.editing.empty_elements import (
    Place,
    Side,
    change_kind,
    delete_empty,
    insert_at,
    located,
)
from parser_core.editing.linking import set_link
from parser_core.editing.proposing import settle_before
from parser_core.editing.state import Edit, State, Target, empty_at, node_at
from parser_core.formats import EMPTY_TAG, Node, one_line
from parser_core.trees import InputError

LEAST_OFFERED = 0.001
_WHERE: dict[Side, str] = {"before": "before", "after": "after", "last": "as last child"}


@dataclass(frozen=True)
class Option:
    """One edit of the decoration at `target`.

    `value` is the function tags (`-SBJ`), the lemma, or the empty element without indices and
    spelt with `-NONE-`. An insertion has a `side`. A link has the `end` that takes the index, and
    its `antecedent` or None.
    """

    kind: Literal["functions", "lemma", "insert", "change", "delete", "link"]
    target: Target
    value: str = ""
    side: Side = "before"
    end: End | None = None
    antecedent: End | None = None
    text: str = ""
    probability: float = 1.0

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Option:
        try:
            ends = {key: End(*data[key]) for key in ("end", "antecedent") if data.get(key)}
            fields: dict[str, Any] = data | ends | {"target": Target(*data["target"])}
            option = cls(**fields)
            numbers = [option.target.at, *(n for end in ends.values() for n in (end.at, end.inner))]
            if isinstance(option.value, str) and all(isinstance(n, int) for n in numbers):
                return option
        except (KeyError, TypeError):
            pass
        raise InputError("That is not one of the alternatives. Ask for them again.")


def take(state: State, option: Option) -> Edit:
    kind, (at, is_empty), style = option.kind, option.target, state.decoration.frame.style
    if kind == "functions" and not is_empty:
        return set_functions(settle_before(state, option.target), at, option.value)
    if kind == "lemma" and not is_empty:
        return decorate(settle_before(state, option.target), at, lemma=option.value)
    if kind == "insert" and option.side in _WHERE:
        return insert_at(state, Place(option.target, option.side), spelt(option.value, style))
    if kind == "change" and is_empty:
        return change_kind(state, at, spelt(option.value, style))
    if kind == "delete" and is_empty:
        return delete_empty(state, at)
    if kind == "link" and option.end:
        return set_link(state, option.end, option.antecedent)
    raise InputError("That is not one of the alternatives. Ask for them again.")


def decoration_alternatives(state: State, decorator: Decorator, target: Target) -> list[Option]:
    """The likeliest first. Each probability is given all that is written before that place."""
    (empty_at if target.is_empty else node_at)(state, target.at)
    alternatives = Alternatives(decorator, state.tree, state.decoration)
    options = (_for_empty if target.is_empty else _for_node)(state, decorator, alternatives, target)
    likely = (option for option in options if option.probability >= LEAST_OFFERED)
    return sorted(likely, key=lambda option: -option.probability)


def trace_for(state: State, decorator: Decorator, position: int | Target, place: Place) -> Edit:
    """Insert the likeliest kind of trace for a phrase, or for an empty element, and link them."""
    at, is_empty = position if isinstance(position, Target) else Target(position)
    label = empty_at(state, at).node.label if is_empty else node_at(state, at).label
    token, host, number = located(state, place)
    alternatives = Alternatives(decorator, state.tree, state.decoration)
    if ranked := alternatives.traces_of(End(at, is_empty), token, host, number):
        pattern = ranked[0][0]
    elif word := decorator.links.usual_trace(label):
        pattern = one_line(Node(label, children=[Node(EMPTY_TAG, word)]))
    else:
        raise InputError(
            "The parser has seen no trace yet. Insert an empty element and co-index it; "
            "it learns from the trees that you confirm."
        )
    style = state.decoration.frame.style
    subtree = spelt(pattern, style)
    on_label = decorator.links.is_indexed_on_label(kind_named(pattern), style)
    antecedent = End(at + (is_empty and at >= number), is_empty)
    state = insert_at(state, place, subtree).state
    return set_link(state, trace_end(number, subtree, on_label), antecedent)


def _for_node(
    state: State, decorator: Decorator, alternatives: Alternatives, target: Target
) -> Iterator[Option]:
    node, mark = state.nodes[target.at], state.decoration.marks[target.at]
    for functions, share in alternatives.functions(target.at):
        if functions != functions_of(mark.suffix):
            text = node.label + functions
            yield Option("functions", target, functions, text=text, probability=share)
    if node.is_tag:
        for lemma, share in decorator.lemmas.ranked(state.tokens[node.start], node.label):
            if lemma != (mark.lemma or ""):
                text = f"Lemma {lemma}" if lemma else "No lemma"
                yield Option("lemma", target, lemma, text=text, probability=share)
    for side in _WHERE:
        if not (side == "last" and node.is_tag):
            token, host, number = located(state, Place(target, side))
            standing = state.decoration.empties[number : number + 1]
            # What could come before an empty element is among that one's alternatives.
            if not any(one[1:3] == (token, host) and kind_of(one.node) for one in standing):
                for pattern, share in alternatives.patterns(token, host, number):
                    if pattern and share >= LEAST_OFFERED:
                        yield _insertion(state, Place(target, side), pattern, share)


def _for_empty(
    state: State, decorator: Decorator, alternatives: Alternatives, target: Target
) -> Iterator[Option]:
    decoration, at = state.decoration, target.at
    subtree, token, host = decoration.empties[at][:3]
    if not (kind := kind_of(subtree)):
        return
    for rank, (pattern, share) in enumerate(alternatives.patterns(token, host, at)):
        if not pattern:
            yield Option("delete", target, text="No empty element", probability=share)
        elif pattern != kind.pattern and share >= LEAST_OFFERED:
            # Another kind here may stand in this one's place, or before it.
            both = 0.0
            if rank < 4:
                trial = alternatives.with_empty(token, host, at, pattern)
                following = Alternatives(decorator, state.tree, trial).patterns(token, host, at + 1)
                both = share * dict(following).get(kind.pattern, 0.0)
                yield _insertion(state, Place(target), pattern, both)
            text = _shown(state, pattern)
            yield Option("change", target, pattern, text=text, probability=share - both)
    for pattern, share in alternatives.patterns(token, host, at + 1):
        is_last = all(one[1:3] != (token, host) for one in decoration.empties[at + 1 :])
        if pattern and is_last and share >= LEAST_OFFERED:
            yield _insertion(state, Place(target, "after"), pattern, share)

    on_label = decorator.links.is_indexed_on_label(kind, decoration.frame.style)
    linked = (end for end in links_of(decoration) if end[:2] == (at, True))
    end = next(linked, trace_end(at, subtree, on_label))
    current = antecedents_in(state.nodes, decoration).get(at, (None,))[0]
    for antecedent, share in alternatives.antecedents(at):
        if antecedent != current:
            text = f"Link to {_named(state, antecedent)}" if antecedent else "No link"
            option = Option("link", target, end=end, antecedent=antecedent)
            yield replace(option, text=text, probability=share)


def _insertion(state: State, place: Place, pattern: str, share: float) -> Option:
    text = f"{_shown(state, pattern)} {_WHERE[place.side]}"
    return Option("insert", place.target, pattern, place.side, text=text, probability=share)


def _shown(state: State, pattern: str) -> str:
    return one_line(spelt(pattern, state.decoration.frame.style))


def _named(state: State, end: End) -> str:
    if end.is_empty:
        return pattern_of(state.decoration.empties[end.at].node)
    node = state.nodes[end.at]
    words = state.tokens[node.start : node.end]
    shown = words if len(words) <= 4 else (*words[:2], "…", words[-1])
    return f"{node.label}{functions_of(state.decoration.marks[end.at].suffix)} “{' '.join(shown)}”"
