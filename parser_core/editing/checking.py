"""The quick check, which asks only about what the model doubts.

An answer settles one thing and nothing else: it validates no prefix. So the rest of the tree stays
the parser's, and is predicted again after each answer.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from parser_core.chart import likely_constituents
from parser_core.decoration import Alternatives, Decorator, Doubt, Layer, layer_parts
from parser_core.editing.disputes import competes, trust
from parser_core.editing.gestures import Editor
from parser_core.editing.proposing import propose
from parser_core.editing.state import Edit, Nodes, State, Target, empty_at, node_at
from parser_core.trees import (
    Constituent,
    InputError,
    Pin,
    Span,
    check_constraints,
    crosses,
    few_words,
    fits,
    pin_of,
)

SKELETON = "constituents"
"""The `layer` of a question about a phrase or a tag."""
OFFERED = 4
"""A question offers at most this many alternatives."""
_LEAST = 1e-8
"""A constituent with a lower posterior is neither asked about nor offered."""
_ODDS_OF_MISSING = 0.5
"""Confidences are fitted to proposed nodes. One that was not proposed has about half those odds."""
_ALIKE = 0.05
"""Two neighbouring doubts whose confidences are this close are taken to be one doubt."""
_NOT_AN_ANSWER = "That is not one of the answers. Ask for the question again."


@dataclass(frozen=True)
class Answer:
    """What the annotator says of one thing.

    Of the skeleton, they say that `node` is right if `right` is the same constituent, and that it
    is wrong otherwise; `right` is then what stands in its place, if they know. Of a layer of
    decoration, they give the `value` of the node or empty element at `target`.
    """

    layer: str
    node: Constituent | None = None
    right: Constituent | None = None
    target: Target | None = None
    value: str = ""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Answer:
        shapes = {"node": Constituent, "right": Constituent, "target": Target}
        try:
            given = {key: shape(*data[key]) for key, shape in shapes.items() if data.get(key)}
            answer = cls(**data | given)
        except TypeError:
            raise InputError(_NOT_AN_ANSWER) from None
        kinds = {Constituent: (str, int, int, bool), Target: (int, bool)}
        if not (isinstance(answer.layer, str) and isinstance(answer.value, str)) or any(
            tuple(map(type, one)) != kinds[type(one)] for one in given.values()
        ):
            raise InputError(_NOT_AN_ANSWER)
        return answer


class Reply(NamedTuple):
    """An answer as the editor offers it."""

    text: str
    probability: float
    answer: Answer


class Question(NamedTuple):
    """One doubt about the tokens in `span`, with its answers.

    `target` is None for a phrase that the tree lacks. `confidence` is the probability that the
    tree is right here as it stands. `no` is None where saying no would not say what is right.
    """

    layer: str
    target: Target | None
    span: Span
    confidence: float
    yes: Reply
    no: Reply | None
    others: list[Reply]


@dataclass
class Check:
    """The doubts about one state of a tree. `trees` is how many the model has learnt from."""

    editor: Editor
    decorator: Decorator
    state: State
    trees: float = float("inf")

    def question(self, sure: float, skipped: int = 0) -> Question | None:
        """Return the next question after the `skipped` ones, or None if all else reaches `sure`.

        The skeleton comes first, since a change to it changes the decoration. Decoration comes in
        written order, since each proposal depends on those before it.
        """
        nodes, doubts = self._doubtful_nodes(sure), self._doubtful_decoration(sure)
        if skipped < len(nodes):
            return self._about_node(nodes[skipped])
        rest = doubts[skipped - len(nodes) :]
        return self._about_decoration(*rest[0]) if rest else None

    def open_questions(self, sure: float) -> int:
        """Count the doubts that are left. An answer often settles several."""
        return len(self._doubtful_nodes(sure)) + len(self._doubtful_decoration(sure))

    def expected_wrong(self, whole: bool = False) -> float:
        """Estimate the wrong constituents in the tree, or all its errors if `whole`."""
        wrong = sum(1 - self._confidences[node] for node in self.state.nodes)
        return wrong + sum(1 - doubt.confidence for _, doubt in self._doubts) * whole

    @cached_property
    def _likely(self) -> dict[Constituent, float]:
        """The probability that each likely constituent is right, and each of the tree's own."""
        state, own = self.state, set(self.state.nodes)
        found = likely_constituents(self.editor.analysis, own, state.prefix, state.pins, _LEAST)
        return {
            node: p if node in own else p / (p + (1 - p) / _ODDS_OF_MISSING)
            for node, p in found.items()
        }

    @cached_property
    def _confidences(self) -> dict[Constituent, float]:
        """The confidence in each node, and in the lack of each phrase that would fit the tree.

        A phrase that does not fit needs no question of its own, since its rival is in doubt too.
        """
        nodes, most = self.state.nodes, trust(self.trees)
        found = {node: p if (p := self._likely[node]) == 1 else p * most for node in nodes}
        spans = {node.span for node in nodes if node.end > node.start + 1}
        for node, probability in self._likely.items():
            if node in found or node.is_tag or any(crosses(node.span, span) for span in spans):
                continue
            # Beside a phrase on the same span, it can be missing only as far as that one is right.
            beside = [found[own] for own in nodes if own[1:] == node[1:]]
            found[node] = 1 - probability if min(beside, default=1) > 1 - probability / 2 else 1
        return found

    def _doubtful_nodes(self, sure: float) -> list[Constituent]:
        """List the doubts about the skeleton, beginning with the one whose answer settles most."""
        doubts = {node: 1 - p for node, p in self._confidences.items() if p < sure}

        def settles(node: Constituent) -> float:
            return sum(
                min(doubt, doubts[node])
                for other, doubt in doubts.items()
                if (other.start == node.start or other.end == node.end)
                and abs(doubt - doubts[node]) < _ALIKE
                and (other == node or other.span != node.span)
            )

        return sorted(doubts, key=lambda node: (-settles(node), node))

    def _about_node(self, node: Constituent) -> Question:
        nodes, likely = self.state.nodes, self._likely
        rivals = (
            other for other in likely if other not in (*nodes, node) and competes(other, node)
        )
        others = [
            Reply(
                self._text(rival, rival.span != node.span),
                likely[rival],
                Answer(SKELETON, node, rival),
            )
            for rival in sorted(rivals, key=lambda rival: -likely[rival])[:OFFERED]
        ]
        return Question(
            SKELETON,
            Target(nodes.index(node)) if node in nodes else None,
            node.span,
            self._confidences[node],
            Reply(self._text(node, True), likely[node], Answer(SKELETON, node, node)),
            Reply(
                "Not a phrase" if _is_alone(node, self.state) else f"Not {node.label}",
                1 - likely[node],
                Answer(SKELETON, node),
            ),
            others,
        )

    def _text(self, node: Constituent, with_words: bool) -> str:
        words = few_words(self.state.tokens[node.start : node.end])
        return f"{node.label} “{words}”" if with_words else node.label

    @cached_property
    def _doubts(self) -> list[tuple[Layer, Doubt]]:
        layers = layer_parts(self.decorator.attributes)
        return [(layer, one) for layer in layers for one in layer.doubts(self.state.decoration)]

    def _doubtful_decoration(self, sure: float) -> list[tuple[Layer, Doubt]]:
        doubtful = [pair for pair in self._doubts if pair[1].confidence < sure]
        return sorted(doubtful, key=lambda pair: (self._span(pair[1])[0], not pair[1].is_empty))

    def _span(self, doubt: Doubt) -> Span:
        if doubt.is_empty:
            token = self.state.decoration.empties[doubt.at].token
            return token, token
        return self.state.nodes[doubt.at].span

    def _about_decoration(self, layer: Layer, doubt: Doubt) -> Question:
        target = Target(doubt.at, doubt.is_empty)
        alternatives = Alternatives(self.decorator, self.state.tree, self.state.decoration)
        yes, *rest = (
            Reply(text, probability, Answer(layer.name, target=target, value=value))
            for value, text, probability in layer.choices(alternatives, doubt)
        )
        no = next((reply for reply in rest if not reply.answer.value), None)
        others = [reply for reply in rest if reply is not no][:OFFERED]
        return Question(layer.name, target, self._span(doubt), doubt.confidence, yes, no, others)


def answer(editor: Editor, decorator: Decorator, state: State, given: Answer) -> Edit:
    """Take an answer, and predict again all that is not settled."""
    if given.layer == SKELETON and given.node:
        edit = _with_pins(editor, state, given.node, given.right)
        return edit._replace(state=propose(edit.state, decorator))
    for layer in layer_parts(decorator.attributes):
        if layer.name == given.layer and given.target:
            (empty_at if given.target.is_empty else node_at)(state, given.target.at)
            open_doubts = {doubt[:2]: doubt for doubt in layer.doubts(state.decoration)}
            if doubt := open_doubts.get(given.target):
                decoration = layer.answered(
                    decorator, state.tree, state.decoration, doubt, given.value
                )
                focus = (
                    max(state.decoration.empties[doubt.at].host, 0) if doubt.is_empty else doubt.at
                )
                return Edit(propose(replace(state, decoration=decoration), decorator), focus)
    raise InputError(_NOT_AN_ANSWER)


def _with_pins(editor: Editor, state: State, node: Constituent, right: Constituent | None) -> Edit:
    new = [pin_of(right)] if right else []
    if not right and _is_alone(node, state):
        new.append(Pin(*node.span, required=False))
    elif right != node:
        new.append(pin_of(node, required=False))
    check_constraints(state.prefix, (*new, *state.locks), len(state.tokens))
    state = replace(
        state,
        corrections=(
            *(pin for pin in state.corrections if pin not in new and fits(pin, (), new)),
            *new,
        ),
        held=tuple(held for held in state.held if fits(pin_of(held), (), new)),
    )
    if all(fits(pin, state.nodes, ()) for pin in new) and not state.reparses:
        nodes = state.nodes
    elif state.reparses:
        nodes = editor.analysis.best(state.prefix, state.pins).constituents
    else:
        nodes = _changed_least(editor, state, new, node)
    edit = editor.choose(state, nodes)
    shown = right or node
    focus = min(
        range(len(nodes)), key=lambda at: (nodes[at] != shown, abs(nodes[at].start - shown.start))
    )
    return edit._replace(focus=focus)


def _is_alone(node: Constituent, state: State) -> bool:
    """Say whether a phrase is the only one on its span, so that no means no phrase at all."""
    others = (other for other in state.nodes if other != node and not other.is_tag)
    return not node.is_tag and all(other.span != node.span for other in others)


def _changed_least(editor: Editor, state: State, pins: list[Pin], asked: Constituent) -> Nodes:
    """Meet the pins in a tree that is not re-parsed, adding no phrase that they do not require.

    In a unary chain, a new label takes the place of the one that was `asked` about. Any other new
    phrase stands where the parser puts it.
    """
    kept = [node for node in state.nodes if fits(pin_of(node), (), pins)]
    parsed = editor.analysis.best(state.prefix, (*state.pins, *map(pin_of, kept))).constituents
    added = [n for n in parsed if n not in kept and (n.is_tag or any(p.matches(n) for p in pins))]
    for new in dict.fromkeys(added):
        is_relabelled = asked in state.nodes and asked[1:] == new[1:]
        before = (
            state.nodes[: state.nodes.index(asked)]
            if is_relabelled
            else parsed[: parsed.index(new)]
        )
        above = [at for at, node in enumerate(kept) if node[1:] == new[1:] and node in before]
        kept.insert(above[-1] + 1 if above else 0, new)
    return tuple(sorted(kept, key=lambda node: (node.start, -node.end, node.is_tag)))
