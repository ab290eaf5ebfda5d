"""Each gesture becomes a prefix and some pins; the parser, or a graft, supplies the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from parser_core.chart import Alternative, Analysis
from parser_core.decoration import carry, heirs
from parser_core.editing.graft import Graft, graft
from parser_core.editing.state import Edit, Nodes, State, node_at
from parser_core.trees import (
    PLACEHOLDER,
    Constituent,
    Constraint,
    ConstraintError,
    Lock,
    Pin,
    Span,
    check_constraints,
    check_prefix,
    check_span,
    contains,
    crosses,
    fits,
    next_start,
    pin_of,
    subtree_at,
)


@dataclass(frozen=True)
class _Change:
    """Keep the first `cut` nodes and put `following` next.

    `asked` is what to remember of it. `removed` is the position of a node that goes, `reused`
    that of one which is in `following`, and `floating` a new node that cannot come next.
    """

    cut: int
    following: Nodes
    asked: tuple[Pin, ...]
    removed: int | None = None
    reused: int | None = None
    floating: Nodes = ()


@dataclass(frozen=True)
class Editor:
    """The gestures on one sentence. An imported node stays unless one makes it impossible."""

    analysis: Analysis

    def correct(self, state: State, position: int, node: Constituent) -> Edit:
        """Say that `node` is what stands at `position` in reading order."""
        old = node_at(state, position)
        if node == old:
            return self.validate(state, position)
        below = subtree_at(state.nodes, position)
        is_raised = node in below and (node.is_tag or node.span != old.span)
        reused = position + below.index(node) if is_raised else None
        return self._apply(state, _Change(position, (node,), (pin_of(node),), position, reused))

    def insert(self, state: State, position: int, label: str) -> Edit:
        """Put a new parent over one node."""
        child = node_at(state, position)
        parent = Constituent(label, *child.span)
        change = _Change(position, (parent, child), (pin_of(parent),), reused=position)
        return self._apply(state, change)

    def delete(self, state: State, position: int) -> Edit:
        """Remove a phrase: its first child takes its place."""
        node = node_at(state, position)
        if node.is_tag:
            raise ConstraintError("Every word needs a tag. Relabel it instead of deleting it.")
        heir, ban = state.nodes[position + 1], pin_of(node, required=False)
        asked = (ban,) if state.nodes.count(node) == 1 else ()
        change = _Change(position, (heir,), asked, removed=position, reused=position + 1)
        return self._apply(state, change)

    def set_span(
        self,
        state: State,
        start: int,
        end: int,
        label: str | None = None,
        replaces: int | None = None,
    ) -> Edit:
        """Make these words a phrase, perhaps in place of the node at position `replaces`."""
        span, nodes = (start, end), state.nodes
        check_span(f"{start}–{end}", span, False, len(self.analysis.tokens))
        old = None if replaces is None else node_at(state, replaces)
        cut = next(
            at
            for at, node in enumerate(nodes)
            if at == replaces
            or crosses(node.span, span)
            or (node.start, -node.end) >= (start, -end)
        )
        if old is None and Pin(start, end, label).matches(nodes[cut]):
            return self.correct(state, cut, nodes[cut])

        prefix, pin = nodes[:cut], Pin(start, end, label)
        self._check_locks(state, prefix, (pin,))
        comes_next = next_start(prefix) == start and not crosses(nodes[cut].span, span)
        old_label = old.label if old and not old.is_tag else None
        if label is None and not state.reparses:
            label = old_label
        if label is None and comes_next:
            # The pin costs another pass, but brings back a span that was pruned.
            tries: list[tuple[Constraint, ...]] = [state.locks, (*state.locks, pin)]
            options = (n for pins in tries for n, _ in self.analysis.alternatives(prefix, pins))
            labels = (n.label for n in options if pin.matches(n) and n.label != PLACEHOLDER)
            label = next(labels, old_label or PLACEHOLDER)
        if label is None:
            label = self.analysis.best_subtree(start, end, None, prefix, state.locks)[0].label

        new = (Constituent(label, start, end),)
        if replaces is not None and old == new[0]:
            return self.validate(state, replaces)
        if comes_next:
            return self._apply(state, _Change(cut, new, (pin,), replaces))
        moved = old and old_label and old.span != span and nodes.count(old) == 1
        asked = (pin, pin_of(old, required=False)) if old and moved else (pin,)
        return self._apply(state, _Change(cut, (), asked, replaces, floating=new))

    def validate(self, state: State, position: int) -> Edit:
        """Accept the tree as far as this node."""
        node_at(state, position)
        return Edit(replace(state, validated=max(state.validated, position + 1)), position)

    def set_lock(self, state: State, position: int, locked: bool) -> Edit:
        """Lock the subtree at `position`, or release every lock that touches it."""
        span = node_at(state, position).span
        if locked:
            new = Lock(subtree_at(state.nodes, position))
            locks = (*(lock for lock in state.locks if lock != new), new)
        else:
            locks = tuple(lock for lock in state.locks if not _overlap(lock.span, span))
        return Edit(replace(state, locks=locks), position)

    def choose(
        self, state: State, nodes: Sequence[Constituent], heir: Mapping[int, int] | None = None
    ) -> Edit:
        """Take a whole tree, such as one of the k best. `heir` says which node became which."""
        nodes, length = tuple(nodes), len(self.analysis.tokens)
        check_prefix(nodes, length)
        if next_start(nodes) != length:
            raise ConstraintError("That tree does not cover the whole sentence.")
        self._check_locks(state, nodes, ())
        same = next((at for at, old in enumerate(state.nodes) if nodes[at] != old), len(nodes))
        chosen = replace(
            state,
            nodes=nodes,
            decoration=carry(state.decoration, state.nodes, nodes, heir),
            validated=min(state.validated, same),
            corrections=tuple(pin for pin in state.corrections if fits(pin, nodes, ())),
            held=tuple(node for node in state.held if node in nodes),
        )
        lost = [pin for pin in state.corrections if pin not in chosen.corrections]
        return Edit(chosen, min(same, len(nodes) - 1), self._notices(lost, ()))

    def parse_afresh(self, state: State, position: int = 0) -> Edit:
        """Let the parser redo what is not validated, from `position` on, imported or not."""
        node_at(state, position)
        state = replace(state, validated=max(state.validated, position), draft=())
        nodes = self.analysis.best(state.prefix, state.pins).constituents
        heir = heirs(state.nodes, nodes, {at: at for at in range(state.validated)})
        decoration = carry(state.decoration, state.nodes, nodes, heir)
        notices = ("The parser would change nothing.",) if nodes == state.nodes else ()
        focus = min(state.validated, len(nodes) - 1)
        return Edit(replace(state, nodes=nodes, decoration=decoration), focus, notices)

    def retag(self, state: State, start: int, end: int) -> State:
        """Predict the tags of some tokens, and leave all else as it is."""

        def is_open(node: Constituent | Pin) -> bool:
            return node.is_tag and start <= node.start < end

        fixed = [pin_of(node) for node in state.nodes if not is_open(node)]
        tags = {n.start: n for n in self.analysis.best(pins=fixed).constituents if n.is_tag}
        return replace(
            state,
            nodes=tuple(tags[node.start] if is_open(node) else node for node in state.nodes),
            corrections=tuple(pin for pin in state.corrections if not is_open(pin)),
            held=tuple(node for node in state.held if not is_open(node)),
        )

    def alternatives(self, state: State, position: int, limit: int) -> list[Alternative]:
        """Rank what could stand at `position`, ignoring later work, which would give way."""
        node_at(state, position)
        return self.analysis.alternatives(state.nodes[:position], state.locks, limit)

    def _apply(self, state: State, change: _Change) -> Edit:
        nodes, cut = state.nodes, change.cut
        prefix = nodes[:cut] + change.following
        check_constraints(prefix, change.asked, len(self.analysis.tokens))
        self._check_locks(state, prefix, change.asked)
        old = () if change.removed is None else (nodes[change.removed],)
        if old and old[0].is_tag and not any(node.is_tag for node in change.following):
            old = ()  # a phrase in a tag's place goes over that tag

        corrections = list(change.asked)
        lost: list[Pin] = []
        for pin in state.corrections:
            superseded = any(map(pin.matches, old)) and sum(map(pin.matches, nodes)) == 1
            if pin not in corrections and not superseded:
                (corrections if fits(pin, prefix, corrections) else lost).append(pin)

        # What was validated stays, except where a bracket moved: there the parser starts afresh.
        moved = {n.span for n in old} ^ {n.span for n in change.following[:1] + change.floating}
        if change.reused is not None:
            moved = set()
        held = tuple(
            node
            for node in dict.fromkeys(state.held + nodes[cut : state.validated])
            if node not in old
            and node not in prefix
            and not any(_overlap(node.span, span) for span in moved)
            and fits(pin_of(node), prefix, corrections)
        )
        state = replace(state, validated=len(prefix), corrections=tuple(corrections), held=held)

        dropped: Nodes = ()
        known = {at: at for at in range(cut)}
        if state.reparses:
            nodes = self.analysis.best(prefix, state.pins).constituents
        else:
            nodes, stayed, dropped = self._graft(state, change)
            known |= stayed
            # Each correction must still hold, or it would spring back with the prediction.
            gone = [pin for pin in corrections if not fits(pin, nodes, ())]
            state = replace(
                state,
                corrections=tuple(pin for pin in corrections if pin not in gone),
                held=tuple(node for node in held if node in nodes),
            )
            self._check_locks(state, nodes, ())
            lost = []
        focus = cut
        if change.floating:
            focus = next(at for at, node in enumerate(nodes) if change.asked[0].matches(node))
        if change.removed is not None and old:
            # A deleted node has no heir, however like it another is.
            is_replaced = change.reused is None and old[0].is_tag == nodes[focus].is_tag
            known[change.removed] = focus if is_replaced else -1
        if change.reused is not None:
            known[change.reused] = len(prefix) - 1
        if state.reparses and change.reused is None and _persists(old, nodes):
            del known[change.removed or 0]
        heir = heirs(state.nodes, nodes, known)
        decoration = carry(state.decoration, state.nodes, nodes, heir)
        return Edit(
            replace(state, nodes=nodes, decoration=decoration), focus, self._notices(lost, dropped)
        )

    def _graft(self, state: State, change: _Change) -> Graft:
        """Make a change without a re-parse.

        With prediction on, the parser may replace the phrases that the change broke.
        """
        rest = {
            at: node
            for at, node in enumerate(state.nodes[change.cut :], change.cut)
            if node.is_tag or at not in (change.removed, change.reused)
        }
        prefix = state.nodes[: change.cut] + change.following
        plain = graft(prefix, change.floating, rest)
        if not (state.predict and plain.dropped):
            return plain
        spans = {node.span for node in plain.nodes if not node.is_tag}
        proposal = self.analysis.best(prefix, map(pin_of, plain.nodes)).constituents
        repairs = tuple(
            node
            for node in proposal
            if not (node.is_tag or node.span in spans)
            and any(contains(broken.span, node.span) for broken in plain.dropped)
            and fits(pin_of(node), prefix, (*state.corrections, *state.locks))
        )
        return graft(prefix, change.floating + repairs, rest)

    def _check_locks(self, state: State, prefix: Nodes, pins: Sequence[Constraint]) -> None:
        for lock in state.locks:
            if not fits(lock, prefix, pins):
                top = lock.constituents[0]
                name = self._name(top.label, top.span)
                raise ConstraintError(f"That would change the locked {name}. Unlock it first.")

    def _notices(self, lost: Sequence[Pin], dropped: Nodes) -> tuple[str, ...]:
        return (
            *(
                f"Your earlier correction, {self._name(pin.label, pin.span)}, no longer fits."
                for pin in lost
                if pin.required
            ),
            *(f"{self._name(n.label, n.span)} no longer fits and was removed." for n in dropped),
        )

    def _name(self, label: str | None, span: Span) -> str:
        words = self.analysis.tokens[span[0] : span[1]]
        shown = words if len(words) <= 6 else (*words[:3], "…", *words[-2:])
        return f"{label or 'the phrase'} “{' '.join(shown)}”"


def _persists(replaced: Nodes, nodes: Nodes) -> bool:
    """Say whether the parser has put the node back, as it may under a new parent."""
    return any(node in nodes for node in replaced)


def _overlap(a: Span, b: Span) -> bool:
    return a[0] < b[1] and b[0] < a[1]
