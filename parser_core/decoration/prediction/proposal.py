"""Proposing all the decoration that the annotator has not settled."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import count

from parser_core.decoration.carry import in_written_order
from parser_core.decoration.gaps import Gap
from parser_core.decoration.kinds import can_be_spelt, kind_named, kind_of, spelt
from parser_core.decoration.layers import Decoration, Empty, Mark, is_note
from parser_core.decoration.links import (
    End,
    ends_by_index,
    index_at,
    trace_end,
    with_index_at,
    without_proposed_indices,
)
from parser_core.decoration.prediction.antecedents import Surroundings, antecedents_in
from parser_core.decoration.prediction.classifier import likeliest
from parser_core.decoration.prediction.context import Context
from parser_core.decoration.prediction.decorator import SPELLING, Decorator
from parser_core.decoration.prediction.table import Table
from parser_core.decoration.suffixes import functions_of, index_with_sign, indices_of
from parser_core.trees import Tree

LEAST = 0.3
"""Nothing less likely is proposed. Above this, the likeliest choice is, which may be nothing."""
_MOST_IN_A_GAP = 4
_BRACKETED = ("ptb", "mrg", "psd")


def proposed(decorator: Decorator, tree: Tree, decoration: Decoration) -> Decoration:
    """Function tags, lemmas and empty elements in written order, and then the links."""
    context, before = decorator.context(tree), decoration
    decoration = _with_spelling(decoration, decorator)
    marks = [mark.without_proposals() for mark in decoration.marks]
    empties = [without_proposed_indices(one) for one in decoration.empties if not one.proposed]
    standing = defaultdict(list)
    for empty in empties:
        standing[empty.token, empty.host].append(kind_of(empty.node))
    older, completeness = decorator.older_tags(tree), dict[int, float]()
    for step in context.steps():
        if isinstance(step, int):
            if not marks[step].settled:
                lemmas = decoration.open_to_proposals
                marks[step] = _mark(
                    decorator, tree, context, step, marks[step], older[step], lemmas
                )
            context.enter(step, functions_of(marks[step].suffix))
            continue
        for kind in filter(None, standing.get(step.place, ())):
            context.add(step, kind)
        owner = step.host if step.right < 0 else step.right
        settled = marks[owner].end_settled if step.right < 0 else marks[owner].gap_settled
        label = tree.constituents[step.host].label
        if decoration.open_to_proposals and not settled and label in decorator.empties.menus:
            new, complete = _fill(decorator, context, step, label, decoration)
            empties += new
            completeness[owner] = completeness.get(owner, 1.0) * complete
    for at, complete in completeness.items():
        if complete < 0.9995:
            marks[at] = marks[at]._replace(completeness=round(complete, 3))
    decoration = replace(
        decoration, marks=tuple(marks), empties=in_written_order(empties, tree.constituents)
    )
    if not any(empty.link_open for empty in empties):
        return decoration
    return _linked(decorator, tree, decoration, context.table, before)


def _with_spelling(decoration: Decoration, decorator: Decorator) -> Decoration:
    """A sentence that came from no bracketed file is written as the model's treebank is."""
    frame = decoration.frame
    if (
        not decoration.open_to_proposals
        or frame.format in _BRACKETED
        or frame.style & SPELLING == decorator.style
        or any(not (empty.proposed or is_note(empty.node)) for empty in decoration.empties)
    ):
        return decoration
    return replace(decoration, frame=replace(frame, style=frame.style - SPELLING | decorator.style))


def _mark(
    decorator: Decorator,
    tree: Tree,
    context: Context,
    at: int,
    mark: Mark,
    older: str | None,
    with_lemma: bool,
) -> Mark:
    node, functions, lemma, confidence = tree.constituents[at], "", None, None
    if menu := decorator.functions.menus.get(node.label):
        site = context.node_site(at, older)
        probabilities = decorator.functions.probabilities(node.label, context.table, site)
        choice = likeliest(probabilities, LEAST)
        functions, confidence = menu.names[choice], probabilities[choice]
    if with_lemma and node.is_tag and decorator.lemmas.counts:
        ranked = decorator.lemmas.ranked(tree.tokens[node.start], node.label)
        lemma, share = ranked[0] if ranked else ("", 0.0)
        if share < LEAST:
            lemma, share = "", dict(ranked).get("", 0.0)
        confidence = share if confidence is None else share * confidence
    if confidence is None:
        return mark
    return mark._replace(
        suffix=functions + mark.suffix, lemma=lemma or None, confidence=round(confidence, 3)
    )


def _fill(
    decorator: Decorator, context: Context, gap: Gap, label: str, decoration: Decoration
) -> tuple[list[Empty], float]:
    """The empty elements to add to a gap, and the probability that no more are wanted."""
    names, style = decorator.empties.menus[label].names, decoration.frame.style
    new: list[Empty] = []
    barred = {refusal.pattern for refusal in decoration.refusals if refusal.token == gap.token}
    while True:
        site, word = context.gap_site(gap), context.word_before(gap)
        probabilities = decorator.empties_at(label, context.table, site, word)
        choice = likeliest(probabilities, LEAST)
        if not choice or len(new) == _MOST_IN_A_GAP or not can_be_spelt(names[choice], style):
            return new, probabilities[0]
        if (pattern := names[choice]) in barred:
            return new, probabilities[0] + probabilities[choice]
        confidence = round(probabilities[choice], 3)
        new.append(Empty(spelt(pattern, style), *gap.place, confidence=confidence, link_open=True))
        context.add(gap, kind_named(pattern))
        barred.add(pattern)


def _linked(
    decorator: Decorator, tree: Tree, decoration: Decoration, table: Table, before: Decoration
) -> Decoration:
    surroundings = Surroundings(tree.constituents, decoration, table)
    given, empties = antecedents_in(tree.constituents, decoration), list(decoration.empties)
    links: dict[End, End] = {}
    for trace, (empty, kind) in enumerate(zip(empties, surroundings.kinds, strict=True)):
        if trace in given:
            surroundings.link(trace, given[trace][0])
        if not (empty.link_open and kind and kind.word in decorator.links.labels):
            continue
        on_label = decorator.links.is_indexed_on_label(kind, decoration.frame.style)
        end = trace_end(trace, empty.node, on_label)
        if index_at(decoration, end) is not None:  # the annotator has linked something to it
            continue
        ranked = decorator.links.ranked(surroundings, trace)
        antecedent, probability = ranked[0]
        if probability < LEAST or (antecedent and _leads_to(trace, antecedent, links)):
            antecedent, probability = None, dict(ranked)[None]
        empties[trace] = empty._replace(link_confidence=round(probability, 3))
        if antecedent:
            links[end] = antecedent
            surroundings.link(trace, antecedent)
    return _indexed(replace(decoration, empties=tuple(empties)), links, before)


def _leads_to(trace: int, end: End | None, links: dict[End, End]) -> bool:
    """Whether a link to `end` would close a circle."""
    onward = {own.at: antecedent for own, antecedent in links.items()}
    while end and end.is_empty and end.at != trace:
        end = onward.get(end.at)
    return end == End(trace, True)


def _indexed(decoration: Decoration, links: dict[End, End], before: Decoration) -> Decoration:
    """An antecedent keeps the number that it had, so that a correction renumbers nothing."""
    groups = defaultdict(list)
    for end, head in links.items():
        while head in links:  # with indices on labels, a whole chain shares one
            head = links[head]
        groups[head].append(end)
    taken = {*ends_by_index(decoration)}
    taken |= {index for _, mark in decoration.orphans for index in indices_of(mark.suffix)}
    numbers = {head: index_at(decoration, head) for head in groups}
    unnumbered = [head for head in groups if numbers[head] is None]
    for head in unnumbered:
        if (old := _index_before(before, decoration, head)) is not None and old not in taken:
            numbers[head] = old
            taken.add(old)
    free = (number for number in count(1) if number not in taken)
    for head, ends in groups.items():
        number = next(free) if numbers[head] is None else numbers[head]
        for end in [head, *ends] if head in unnumbered else ends:
            decoration = with_index_at(decoration, end, number, proposed=True)
    return decoration


def _index_before(before: Decoration, now: Decoration, head: End) -> int | None:
    if not head.is_empty:
        return index_with_sign(before.marks[head.at].suffix, "-")
    own = now.empties[head.at]
    for old in before.empties:
        if (old.token, old.host) == (own.token, own.host) and kind_of(old.node) == kind_of(
            own.node
        ):
            return index_with_sign(old.node.suffix, "-")
    return None
