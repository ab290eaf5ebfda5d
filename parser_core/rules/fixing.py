"""A rule's fix as a gesture in the editor.

What the fix changes becomes the annotator's own. All else stays as it was, proposed or settled.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from parser_core.decoration import (
    Decoration,
    Empty,
    Mark,
    heirs,
    index_with_sign,
    indices_in,
    refusing,
    settled_mark,
    with_own_antecedents,
    with_own_empty,
)
from parser_core.editing import Edit, Editor, State, Target
from parser_core.formats import Node, descendants, one_line
from parser_core.rules.rule import Violation
from parser_core.rules.rule_set import RuleSet
from parser_core.rules.targets import entry_and_targets
from parser_core.trees import pin_of

_WAS = "target before the fix"


def fix_in_editor(rules: RuleSet, editor: Editor, state: State, violation: Violation) -> Edit:
    """Apply the fix of one violation. It validates nothing, and does not re-parse."""
    new, nodes, empties = _fixed(rules, state, violation)
    heir = heirs(state.nodes, new.nodes, nodes)
    edit = editor.choose(state, new.nodes, heir)
    marks = list(new.decoration.marks)
    for old, at in heir.items():
        was, flags = state.decoration.marks[old], edit.state.decoration.marks[at]
        marks[at] = _mark(was, marks[at], flags)
    decoration = replace(
        state.decoration,
        marks=tuple(marks),
        frame=new.decoration.frame,
        wrapped=new.decoration.wrapped,
        empties=new.decoration.empties,
    )
    decoration = _with_empties(decoration, state.decoration.empties, empties, heir)
    kept = [heir[at] + 1 for at in range(state.validated) if at in heir]
    fixed = replace(edit.state, decoration=decoration, validated=max(kept, default=0))
    target = violation.target
    focus = heir.get(target.at, edit.focus) if target and not target.is_empty else edit.focus
    if target and target.is_empty:
        focus = heir.get(state.decoration.empties[target.at].host, 0)
        return Edit(_pinned(fixed, state), focus, edit.notices, empties.get(target.at))
    return Edit(_pinned(fixed, state), focus, edit.notices)


def _fixed(
    rules: RuleSet, state: State, violation: Violation
) -> tuple[State, dict[int, int], dict[int, int]]:
    """Return the fixed tree, and the new numbers of its old nodes and empty elements."""
    entry, targets = entry_and_targets(state)
    by_text = {str(target): target for target in targets.values()}
    for node, target in targets.items():  # the fix copies the nodes, and this goes with them
        node.keep_spelling(_WAS, str(target))
    new, found = State.of(rules.fixed(entry, violation)), dict[Target, int]()
    marks = []
    for at, mark in enumerate(new.decoration.marks):
        if (was := by_text.get(mark.spelling.get(_WAS, ""))) and not was.is_empty:
            found.setdefault(was, at)
        marks.append(mark._replace(spelling=_unmarked(mark)))
    for at, empty in enumerate(new.decoration.empties):
        for node in descendants(empty.node):
            if (was := by_text.get(node.spelling.get(_WAS, ""))) and was.is_empty:
                found.setdefault(was, at)
            node.spelling = _unmarked(node)
    root = new.decoration.frame.root
    root.spelling = _unmarked(root)
    return (
        replace(new, decoration=replace(new.decoration, marks=tuple(marks))),
        {was.at: at for was, at in found.items() if not was.is_empty},
        {was.at: at for was, at in found.items() if was.is_empty},
    )


def _unmarked(bearer: Mark | Node) -> dict[str, str]:
    return {part: text for part, text in bearer.spelling.items() if part != _WAS}


def _mark(old: Mark, new: Mark, carried: Mark) -> Mark:
    """Return the `new` values, which are still proposals only if they are the `old` ones."""
    mark = Mark(*new.values, *carried[len(new.values) :])
    if _said(old) == _said(new):
        return mark._replace(
            settled=old.settled, confidences=old.confidences, index_proposed=old.index_proposed
        )
    same_index = index_with_sign(old.suffix, "-") == index_with_sign(new.suffix, "-")
    return settled_mark(mark)._replace(index_proposed=old.index_proposed and same_index)


def _said(mark: Mark) -> tuple[object, ...]:
    return mark.suffix, mark.lemma, mark.attributes, mark.edges, bool(mark.true_parent)


def _with_empties(
    decoration: Decoration, old: Sequence[Empty], numbers: dict[int, int], heir: dict[int, int]
) -> Decoration:
    """Leave each empty element that is unchanged as it was, and refuse those that have gone."""
    empties, unchanged = list(decoration.empties), set()
    for number, was in enumerate(old):
        now = empties[numbers[number]] if number in numbers else None
        place = was.token, heir.get(was.host, -1)
        if now and place == now[1:3] and one_line(was.node) == one_line(now.node):
            empties[numbers[number]] = was._replace(node=now.node, host=now.host)
            unchanged.add(numbers[number])
        else:
            decoration = refusing(decoration, was)
    decoration = replace(decoration, empties=tuple(empties))
    for at in sorted(set(range(len(empties))) - unchanged):
        own = with_own_antecedents(decoration, indices_in(empties[at].node))
        decoration = with_own_empty(own, at)
    return decoration


def _pinned(state: State, before: State) -> State:
    """Make later re-parses respect each node that the fix has added or removed."""
    added = [pin_of(node) for node in state.nodes if node not in before.nodes]
    gone = (node for node in before.nodes if node not in state.nodes and not node.is_tag)
    pins = [*state.corrections, *added, *(pin_of(node, required=False) for node in gone)]
    return state if state.draft else replace(state, corrections=tuple(dict.fromkeys(pins)))
