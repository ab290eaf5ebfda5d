"""Whole-tree edits: what a user does to reach the gold tree, decoration included.

The user goes through the tree once in written order, with the editor's own gestures, and gets a
new proposal after each edit. A link is put right when the later of its two ends is reached.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from parser_core.chart import Analysis
from parser_core.decoration import (
    CROSSINGS,
    FUNCTION_TAGS,
    LAYERS,
    ON_WORD,
    Decoration,
    Decorator,
    EdgeLayer,
    End,
    Gap,
    Mark,
    attributes_on,
    decoration_of,
    edge_from,
    edge_layers,
    functions_of,
    kind_of,
    links_of,
    nodes_and_gaps,
    proposed_layers,
    skeleton,
)
from parser_core.editing import (
    Edit,
    Editor,
    Option,
    State,
    Target,
    after_edit,
    propose,
    set_functions,
    take,
)
from parser_core.evaluation.decoration import Matches, decoration_f1, matches
from parser_core.formats import EMPTY_TAG, descendants
from parser_core.trees import Constituent, Tree

_Standing = dict[tuple[int, int], list[tuple[int, str]]]


class Correction(NamedTuple):
    """The edit that puts `node`, with these function tags, at `position`."""

    position: int
    node: Constituent
    functions: str


class WholeTreeEffort(NamedTuple):
    """One sentence's edits by kind, and how right its first proposals were."""

    edits: Counter[str]
    from_gold_skeleton: dict[str, Matches]
    from_tokens: dict[str, Matches]
    from_gold_function_tags: dict[str, Matches]


def next_edit(state: State, gold: Tree) -> Correction | Option | None:
    """Return the first edit that is needed, or None if only notes and index numbers differ."""
    wanted, marks = decoration_of(gold), state.decoration.marks
    ours, theirs = _by_gap(state.decoration), _by_gap(wanted)
    links, wanted_links = links_of(state.decoration), links_of(wanted)
    passed: dict[tuple[int, bool], int] = {}  # by the gold tree's numbers, ours

    def own(end: End) -> End:
        return _moved(end, wanted, passed[end[:2]], state.decoration)

    def link_edit(at: int, is_empty: bool) -> Option | None:
        here = Target(passed[at, is_empty], is_empty)
        for end in links:
            if end[:2] == here and _moved(end, state.decoration, at, wanted) not in wanted_links:
                return Option("link", here, end=end)
        for end, head in wanted_links.items():
            is_due = (at, is_empty) in (end[:2], head[:2]) and {end[:2], head[:2]} <= passed.keys()
            if is_due and links.get(own(end)) != own(head):
                return Option("link", Target(*own(end)[:2]), end=own(end), antecedent=own(head))
        return None

    layers = proposed_layers(attributes_on(*wanted.marks, *marks))
    edges = [(one, one.edges(marks), one.edges(wanted.marks)) for one in edge_layers()]
    for step in nodes_and_gaps(gold.constituents):
        if isinstance(step, Gap):
            have, want = ours.get(step.place, []), theirs.get(step.place, [])
            for place in range(max(len(have), len(want))):
                if edit := _empty_edit(step, have, want, place):
                    return edit
                passed[want[place][0], True] = have[place][0]
                if edit := link_edit(want[place][0], True):
                    return edit
            continue
        node, mark = gold.constituents[step], wanted.marks[step]
        if state.nodes[step] != node:
            return Correction(step, node, FUNCTION_TAGS.learnable(mark))
        for layer in layers:
            if layer.of(marks[step]) != layer.of(mark) and layer.of(marks[step]) != layer.learnable(
                mark
            ):
                return Option(layer.kind, Target(step), layer.learnable(mark))
        passed[step, False] = step
        if edit := link_edit(step, False):
            return edit
        for joining, have_edges, want_edges in edges:
            if have_edges != want_edges and (
                edit := _edge_edit(joining, have_edges, want_edges, step)
            ):
                return _in_its_way(edit, state, wanted) or edit
    return None


def first_state(
    proposal: Tree, gold: Tree, decorator: Decorator, marks: Sequence[Mark] = ()
) -> State:
    """Decorate a proposal as if its sentence had come, bare, from the gold tree's file."""
    frame = replace(decoration_of(gold).frame, format="mrg" if gold.decoration else "")
    blank = Decoration(
        tuple(marks) or (Mark(),) * len(proposal.constituents), frame, open_to_proposals=True
    )
    return propose(State(proposal.tokens, proposal.constituents, blank), decorator)


def annotate(
    editor: Editor,
    state: State,
    gold: Tree,
    decorator: Decorator,
    obey: Callable[[State, Edit], Edit] | None = None,
) -> Iterator[tuple[Correction | Option, State]]:
    """Yield each edit, with the state that it leads to. `obey` may revise each proposal."""

    def after(before: State, edit: Edit) -> State:
        edit = after_edit(before, edit, decorator)
        return (obey(before, edit) if obey else edit).state

    for _ in range(10 * len(gold.constituents) + 10 * len(decoration_of(gold).empties)):
        if (edit := next_edit(state, gold)) is None:
            return
        if isinstance(edit, Option):
            state = after(state, take(state, edit))
        else:
            at, node, functions = edit
            state = after(state, editor.correct(state, at, node))
            if functions_of(state.decoration.marks[at].suffix) != functions:
                state = after(state, set_functions(state, at, functions))
        yield edit, state
    raise AssertionError(f"The edits do not lead to {gold}.")


def whole_tree_effort(analysis: Analysis, gold: Tree, decorator: Decorator) -> WholeTreeEffort:
    """Count the edits for one sentence. Pass `Decorator()` to count them with no proposals."""
    first = analysis.best()
    state = first_state(first, gold, decorator)
    edits = Counter(_kind(edit) for edit, _ in annotate(Editor(analysis), state, gold, decorator))
    given, alone = (skeleton(one.entry) for one in (first_state(gold, gold, decorator), state))
    marks = [FUNCTION_TAGS.settled_on(Mark(FUNCTION_TAGS.of(m))) for m in decoration_of(gold).marks]
    labelled = skeleton(first_state(gold, gold, decorator, marks).entry)
    return WholeTreeEffort(edits, *(matches(tree, gold) for tree in (given, alone, labelled)))


def whole_tree_rates(efforts: Sequence[WholeTreeEffort]) -> dict[str, Any]:
    """Return the mean edits for a sentence, and the F1 of the first proposals."""
    kinds = ["constituents", *(layer.name for layer in LAYERS if layer.is_learnt)]
    totals = {kind: sum(one.edits[kind] for one in efforts) for kind in kinds}
    return {
        "edits": sum(totals.values()) / len(efforts),
        "edits_by_kind": {kind: total / len(efforts) for kind, total in totals.items()},
        "f1_from_gold_skeletons": decoration_f1(one.from_gold_skeleton for one in efforts),
        "f1_from_gold_function_tags": decoration_f1(one.from_gold_function_tags for one in efforts),
        "f1_from_tokens": decoration_f1(one.from_tokens for one in efforts),
    }


def _edge_edit(
    layer: EdgeLayer[Any],
    have: Mapping[tuple[int, int], str],
    want: Mapping[tuple[int, int], str],
    reached: int,
) -> Option | None:
    """Return the edit for the first wrong edge whose later end is at the position `reached`."""
    replaced = {at for at, _ in want} if layer.has_one_a_node else set()
    for ends in sorted({*have, *want}, key=lambda ends: ends in want):
        is_due = max(ends) == reached and (ends in want or ends[0] not in replaced)
        if is_due and have.get(ends) != want.get(ends):
            return Option(layer.name, Target(ends[0]), f"{ends[1]} {want.get(ends, '')}")
    return None


def _in_its_way(edit: Option, state: State, wanted: Decoration) -> Option | None:
    """Return the removal of a wrong crossing that has put an edge's parent inside its node."""
    (above, label), parents, path = edge_from(edit.value), state.parents, []
    while above not in (-1, edit.target.at):
        path.append(above)
        above = parents[above]
    wrong = CROSSINGS.edges(state.decoration.marks).keys() - CROSSINGS.edges(wanted.marks).keys()
    for at, parent in sorted(wrong) if label and above >= 0 else ():
        if at in path:
            return Option(CROSSINGS.name, Target(at), f"{parent} ")
    return None


def _kind(edit: Correction | Option) -> str:
    if isinstance(edit, Correction):
        return "constituents"
    names = {layer.kind: layer.name for layer in proposed_layers()} | {"link": "links"}
    group = edit.kind.partition(" ")[0]
    return names.get(group, group if any(group == one.name for one in LAYERS) else "empty_elements")


def _moved(end: End, source: Decoration, at: int, target: Decoration) -> End:
    """Find an end again on the target's node or empty element `at`, however that is spelt."""
    if not end.is_empty:
        return end._replace(at=at)
    here, there = (
        [
            inner
            for inner, node in enumerate(descendants(empty.node))
            if (node.word is not None if end.sign == ON_WORD else node.label != EMPTY_TAG)
        ]
        for empty in (source.empties[end.at], target.empties[at])
    )
    return end._replace(at=at, inner=dict(zip(here, there, strict=False)).get(end.inner, end.inner))


def _by_gap(decoration: Decoration) -> _Standing:
    standing: _Standing = defaultdict(list)
    for at, empty in enumerate(decoration.empties):
        if kind := kind_of(empty.node):
            standing[empty.token, empty.host].append((at, kind.pattern))
    return standing


def _empty_edit(
    gap: Gap, have: list[tuple[int, str]], want: list[tuple[int, str]], place: int
) -> Option | None:
    """Return the edit needed at `place` in a gap whose earlier empty elements are right."""
    if place == len(have) > 0:
        return Option("insert", Target(have[-1][0], True), want[place][1], "after")
    have, want = have[place:], want[place:]
    if not have:
        if gap.right >= 0:
            return Option("insert", Target(gap.right), want[0][1], "before")
        if gap.host >= 0:
            return Option("insert", Target(gap.host), want[0][1], "last")
        return Option("insert", Target(gap.left), want[0][1], "after")
    target, ours, theirs = Target(have[0][0], True), [p for _, p in have], [p for _, p in want]
    if ours[:1] == theirs[:1]:
        return None
    if ours[0] in theirs:
        return Option("insert", target, theirs[0], "before")
    if not theirs or theirs[0] in ours:
        return Option("delete", target)
    return Option("change", target, theirs[0])
