"""Writing merged elements out, with the white space that they had or that their neighbours have.

An element that stays under its parent keeps its white space, even if a label above it has changed
in length. One that has moved takes its lines along, so that they stay aligned with it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from parser_core.formats.patching.elements import Element, Notation, in_preorder
from parser_core.formats.patching.habits import Habits, column_after, margin_of, width_of
from parser_core.formats.patching.merging import like_its_sister

_BLANKS_AT_END = re.compile(r"[ \t]*(?=\r?\n)")


class Spacer:
    """This writes out the merged elements of one tree. `has_tabs` is the habit of its file."""

    def __init__(self, original: Element, notation: Notation, has_tabs: bool) -> None:
        self._original, self._notation, self._has_tabs = original, notation, has_tabs
        self._placed: set[Element] = set()  # those whose gap is not their own
        self._tall: set[Element] = set()  # those of several lines
        self._parts: list[str] = []
        self._column = 0

    @cached_property
    def _habits(self) -> Habits:
        return Habits(self._original, self._has_tabs)

    def text_of(self, top: Element) -> str:
        for element in reversed(in_preorder(top)):
            if element.children:
                self._choose_gaps(element)
        pending = [self._write(top, 0)]  # generators, since a tree may be too deep to recurse
        while pending:
            if step := next(pending[-1], None):
                pending.append(self._write(*step))
            else:
                pending.pop()
        return "".join(self._parts)

    def _choose_gaps(self, parent: Element) -> None:
        """Decide where lines break among an element's children. Their margins are found later."""
        origin, children = parent.origin, parent.children
        olds = origin.children if origin else []
        if [child.origin for child in children] == olds:
            for child, old in zip(children, olds, strict=True):
                child.gap = old.gap
        else:
            self._choose_new_gaps(parent, olds)
        if any("\n" in child.gap or child in self._tall for child in children):
            self._tall.add(parent)

    def _choose_new_gaps(self, parent: Element, olds: list[Element]) -> None:
        places: dict[Element | None, int] = {old: at for at, old in enumerate(olds)}
        gap_after = dict(zip([None, *olds], [old.gap for old in olds], strict=False))
        for at, child in enumerate(parent.children):
            own, sister = child.origin, parent.children[at - 1] if at else None
            stays = own in places and bool(places[own]) == bool(sister)
            if own and stays and sister in self._tall and "\n" not in own.gap:
                stays = olds[places[own] - 1] is (sister and sister.origin)
            if not stays:
                self._placed.add(child)
            child.gap = own.gap if own and stays else self._new_gap(parent, at)
            if "\n" in child.gap:  # blanks at the end of a line go with what stands before them
                old = gap_after.get(sister and (sister.origin or sister), "")
                blanks = found[0] if (found := _BLANKS_AT_END.match(old)) else ""
                child.gap = blanks + child.gap.lstrip(" \t")

    def _new_gap(self, parent: Element, at: int) -> str:
        children, habits = parent.children, self._habits
        olds = parent.origin.children if parent.origin else []
        if olds and not at:
            # Some files begin a line for a first child that is a phrase, but not for a word.
            is_unlike = children[0] in self._tall and not olds[0].children
            gap = (is_unlike and habits.gap_at(parent, 0)) or _plain(olds[0].gap)
        elif at and olds[1:]:
            near = (one.origin for one in (*children[at:], *children[at:0:-1]))
            gap = _plain(next((one for one in near if one in olds[1:]), olds[-1]).gap)
        elif (usual := habits.gap_at(parent, at)) is not None:
            gap = usual
        else:
            gap = _plain(afresh.gap) if (afresh := children[at].afresh) else " "
            gap = gap if habits.has_lines or "\n" not in gap else self._notation.space
        if at and "\n" not in gap and not self._tall.isdisjoint(children[at - 1 : at + 1]):
            gap = "\n"
        return habits.line_end if gap == "\n" else gap

    def _write(self, element: Element, shift: int) -> Iterator[tuple[Element, int]]:
        """Write an element, and yield each child when its turn comes, with its parent's shift.

        A shift is the number of columns by which the element's old lines have to move.
        """
        origin, parent, head = element.origin, element.parent, element.head
        if element in self._placed:
            assert parent
            self._add(element.gap)
            if element.gap.endswith("\n"):
                self._add(self._new_margin(element, parent, shift))
            shift = self._column - origin.column if origin else 0
        else:
            self._add(self._shifted(element.gap, shift))
        element.column, own_shift = self._column, shift
        if not origin and (sister := self._model_for(element)):
            head = like_its_sister(element, sister, self._notation)
            own_shift = element.column - sister.column
        self._add("".join([self._shifted(gap, own_shift) + text for gap, text in head.values()]))
        for child in element.children:
            yield child, shift
        self._add(self._closing_gap(element, shift) + element.closing.text)

    def _new_margin(self, element: Element, parent: Element, shift: int) -> str:
        habits, first = self._habits, parent.children[0]
        olds = parent.origin.children if parent.origin else []
        if broken := [old for old in olds if "\n" in old.gap]:
            alike = next((old for old in broken if old.kind == element.kind), broken[0])
            return margin_of(self._shifted(alike.gap, shift))
        if first is not element and "\n" in first.gap:
            return habits.margin(first.column)
        if (step := habits.step(first is not element)) is None:
            if first is not element:
                return habits.margin(first.column if parent.parent else 0)
            fresh = (element.afresh, parent.afresh)
            inner, outer = (len(margin_of("\n" + one.gap)) if one else 0 for one in fresh)
            step = inner - outer
        return habits.margin(parent.column + step if parent.parent else 0)

    def _closing_gap(self, element: Element, shift: int) -> str:
        origin = element.origin
        if origin and bool(origin.children) == bool(element.children):
            gap = origin.closing.gap
            # The Penn Treebank has a space after a last child that is a word, but no other.
            if gap in ("", " ") and _ends_in_leaf(origin) != _ends_in_leaf(element):
                usual = self._habits.gap_at(element, len(element.children))
                gap = usual if usual in ("", " ") else gap
            return self._shifted(gap, shift)
        if not element.children:
            return ""
        if (usual := self._habits.gap_at(element, len(element.children))) is not None:
            gap = usual
        else:
            gap = element.afresh.closing.gap if element.afresh and element in self._tall else ""
        if "\n" not in gap:
            return gap
        return (self._habits.line_end + self._habits.margin(element.column)) * (
            element in self._tall
        )

    def _model_for(self, element: Element) -> Element | None:
        """Find the original element that is most like a new one, a sister if there is such."""
        if not element.kind:  # brackets have nothing to follow inside their heads
            return None
        sisters = element.parent.origin.children if element.parent and element.parent.origin else []
        alike = (
            one for one in (*sisters, *in_preorder(self._original)) if one.kind == element.kind
        )
        return min(alike, key=lambda one: len(one.head.keys() ^ element.head.keys()), default=None)

    def _shifted(self, gap: str, shift: int) -> str:
        if not shift or "\n" not in gap:
            return gap
        margin = margin_of(gap)
        return gap[: len(gap) - len(margin)] + self._habits.margin(width_of(margin) + shift)

    def _add(self, text: str) -> None:
        self._parts.append(text)
        self._column = column_after(self._column, text)


def _ends_in_leaf(element: Element) -> bool:
    return bool(element.children) and not element.children[-1].children


def _plain(gap: str) -> str:
    """Return a gap as a model for another, in which a line break has no margin and no comment."""
    return "\n" if "\n" in gap else gap
