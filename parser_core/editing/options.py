"""Ranked alternatives to the decoration at one place, each of which is taken in one edit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from parser_core.decoration import (
    AS_GAP,
    GAPPING,
    Alternatives,
    Decorator,
    Doubt,
    EdgeLayer,
    End,
    ProposedLayer,
    antecedents_in,
    edge_from,
    edge_layers,
    kind_of,
    layer_parts,
    links_of,
    proposed_layers,
    short_name,
    spelt,
    trace_end,
)
from parser_core.editing.decorating import set_edge, set_value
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
from parser_core.formats import one_line
from parser_core.trees import InputError

LEAST_OFFERED = 0.001
_WHERE: dict[Side, str] = {"before": "before", "after": "after", "last": "as last child"}


@dataclass(frozen=True)
class Option:
    """One edit of the decoration at `target`.

    `kind` is "insert", "change", "delete", "link", or the kind of a `ProposedLayer`. `value` is
    that layer's value, or the empty element without indices and spelt with `-NONE-`.
    An insertion has a `side`. A link has the `end` that takes the index, and
    its `antecedent` or None.
    """

    kind: str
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
            if (
                isinstance(option.value, str)
                and isinstance(option.kind, str)
                and all(isinstance(n, int) for n in numbers)
            ):
                return option
        except (KeyError, TypeError):
            pass
        raise InputError("That is not one of the alternatives. Ask for them again.")


def take(state: State, option: Option) -> Edit:
    """Make the edit that an option describes."""
    kind, (at, is_empty), style = option.kind, option.target, state.decoration.frame.style
    for layer in () if is_empty else layer_parts([kind.partition(" ")[2]]):
        if isinstance(layer, ProposedLayer) and kind == layer.kind:
            return set_value(settle_before(state, option.target), at, layer, option.value)
        if isinstance(layer, EdgeLayer) and kind == layer.name:
            return set_edge(
                settle_before(state, option.target), at, layer, *edge_from(option.value)
            )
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
    """List other ways to decorate the target, likeliest first.

    Each probability is conditional on everything that is written before that place.
    """
    (empty_at if target.is_empty else node_at)(state, target.at)
    alternatives = Alternatives(decorator, state.tree, state.decoration)
    options = (_for_empty if target.is_empty else _for_node)(state, decorator, alternatives, target)
    likely = (option for option in options if option.probability >= LEAST_OFFERED)
    return sorted(likely, key=lambda option: -option.probability)


def _for_node(
    state: State, decorator: Decorator, alternatives: Alternatives, target: Target
) -> Iterator[Option]:
    node, mark = state.nodes[target.at], state.decoration.marks[target.at]
    for layer in proposed_layers(decorator.attributes):
        for value, share in alternatives.values(layer, target.at):
            if value != layer.of(mark):
                text = layer.caption(node, value)
                yield Option(layer.kind, target, value, text=text, probability=share)
    for antecedent, share in GAPPING.antecedents(alternatives, target.at):
        option = Option("link", target, end=End(target.at, sign=AS_GAP), antecedent=antecedent)
        text = GAPPING.caption(state.tree, state.decoration, antecedent)
        yield replace(option, text=text, probability=share)
    for edges in edge_layers():
        if decorator.models[edges.name].kinds:
            for value, text, share in edges.choices(alternatives, Doubt(target.at, False, 1))[1:]:
                yield Option(edges.name, target, value, text=text, probability=share)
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
            text = (
                f"Link to {short_name(state.tree, decoration, antecedent)}"
                if antecedent
                else "No link"
            )
            option = Option("link", target, end=end, antecedent=antecedent)
            yield replace(option, text=text, probability=share)


def _insertion(state: State, place: Place, pattern: str, share: float) -> Option:
    text = f"{_shown(state, pattern)} {_WHERE[place.side]}"
    return Option("insert", place.target, pattern, place.side, text=text, probability=share)


def _shown(state: State, pattern: str) -> str:
    return one_line(spelt(pattern, state.decoration.frame.style))
