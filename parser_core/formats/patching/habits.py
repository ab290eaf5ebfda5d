"""Where a text breaks its lines and how far it indents them, learnt from the text itself."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cached_property

from parser_core.formats.patching.elements import Element, gaps_in, in_preorder

_TAB = 8


def find_columns(top: Element, text: str) -> None:
    column = passed = 0
    for element in in_preorder(top):
        column = element.column = column_after(column, text[passed : element.start])
        passed = element.start


def column_after(column: int, text: str) -> int:
    if "\n" in text:
        return width_of(margin_of(text))
    return width_of(" " * column + text) if "\t" in text else column + len(text)


def width_of(line: str) -> int:
    return len(line.expandtabs(_TAB) if "\t" in line else line)


def margin_of(gap: str) -> str:
    return gap[gap.rindex("\n") + 1 :]


class Habits:
    """How the original text is laid out, for an element that has no sister to follow."""

    def __init__(self, original: Element, has_tabs: bool) -> None:
        self._elements, self._has_tabs = in_preorder(original), has_tabs
        self._breaks = [gap for gap in gaps_in(original) if "\n" in gap]
        self.has_lines = bool(self._breaks)
        self.line_end = "\r\n" if self._breaks and "\r\n" in self._breaks[0] else "\n"

    def gap_at(self, parent: Element, at: int) -> str | None:
        """Return the usual gap before such a child, or before the closing if there is none."""
        seen = self._gaps.get(_situation(parent, at))
        return seen.most_common(1)[0][0] if seen else None

    def step(self, follows_first_child: bool) -> int | None:
        """Return how far a line is indented from its parent. None means under the first child."""
        seen = self._steps.get(follows_first_child)
        return seen.most_common(1)[0][0] if seen else None

    def margin(self, column: int) -> str:
        column = max(column, 0)
        return "\t" * (column // _TAB) + " " * (column % _TAB) if self._tabbed else " " * column

    @cached_property
    def _tabbed(self) -> bool:
        margins = [*map(margin_of, self._breaks)]
        if any("\t" in margin for margin in margins):
            return True
        return self._has_tabs and all(len(margin) < _TAB for margin in margins)

    @cached_property
    def _gaps(self) -> dict[Hashable, Counter[str]]:
        found: dict[Hashable, Counter[str]] = defaultdict(Counter)
        for parent in self._elements:
            if parent.children and ((parent.parent and parent.parent.parent) or parent.kind):
                gaps = [*(child.gap for child in parent.children), parent.closing.gap]
                for at, gap in enumerate(gaps):
                    found[_situation(parent, at)]["\n" if "\n" in gap else gap] += 1
        return found

    @cached_property
    def _steps(self) -> dict[bool, Counter[int | None]]:
        found: dict[bool, Counter[int | None]] = defaultdict(Counter)
        for parent in self._elements[1:]:
            if child := next((one for one in parent.children if "\n" in one.gap), None):
                first = parent.children[0]
                is_aligned = child is not first and child.column == first.column
                step = None if is_aligned else child.column - parent.column
                # A parent in the middle of a line, as in `( (S`, says little about the others.
                found[child is not first][step] += 100 if "\n" in parent.gap else 1
        return found


def _situation(parent: Element, at: int) -> Hashable:
    """Describe the place before a child, or after the last, by all that decides its gap."""
    children = parent.children
    if 0 < at < len(children):
        return "between", parent.kind, children[at].kind, parent.is_flat
    beside = children[-1 if at else 0]
    return at == 0, parent.kind, beside.kind, not beside.children, not at and parent.is_flat
