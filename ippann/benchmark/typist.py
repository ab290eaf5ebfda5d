"""A scripted annotator who has only the keyboard, and sees only what the editor's page shows.

They make the edits of `simulate`'s user. Each is taken from the numbered list if it is there, or
there once the list is lengthened, and is otherwise typed.
"""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from parser_core import Constituent, Tree
from parser_core.decoration import (
    ATTRIBUTES,
    CROSSINGS,
    LEMMAS,
    SECONDARY_EDGES,
    End,
    Gap,
    Mark,
    edge_from,
    function_tags,
    index_with_sign,
    links_of,
    nodes_and_gaps,
    parents_of,
    parts_of_value,
    spelt,
)
from parser_core.editing import Option, Place, State, Target, coindex, located, take
from parser_core.evaluation import Correction, next_edit
from parser_core.formats import Options, Report, one_line, read, source_of

_DRAWN = """() => [...document.querySelectorAll('#tree .node')].map((node) =>
    [node.dataset.position || `e${node.dataset.empty}`, node.classList.contains('selected')])"""
_OFFERED = """() => [...document.querySelectorAll('#alternatives [data-choice]')]
    .map((row) => row.dataset.choice)"""
_KIND_OF_ACTIVE = """() => {
    let row = document.querySelector('#labels [aria-selected=true]');
    const label = row.textContent;
    while (row && row.tagName !== 'SMALL') row = row.previousElementSibling;
    return [label, /^Tags$|new tag$/.test(row?.textContent)];
}"""
_VALUES = "() => [...document.querySelectorAll('[data-offer]')].map((row) => row.dataset.value)"
_IS_IN_SIGHT = """(selector) => {
    const frame = document.querySelector('#canvas').getBoundingClientRect();
    const {top, bottom} = document.querySelector(selector).getBoundingClientRect();
    return frame.top <= top && bottom <= frame.bottom;
}"""
_STEPS_A_NODE, _SPARE_STEPS = 3, 50


class Typist:
    """Types at a Playwright `page`. `ask` gets a route under the open sentence's annotation.

    `scrolls` counts each time that what they must read next is out of sight: the node of their
    next edit, or the end of the tree when they are about to confirm.
    """

    def __init__(self, page: Any, ask: Callable[[str], Any]) -> None:
        self._page, self._ask = page, ask
        self.keys: Counter[str] = Counter()
        self.edits: Counter[str] = Counter()
        self.by_digit = self.chords = self.scrolls = 0

    def annotate(self, gold: Tree) -> bool:
        """Type a tree and confirm it, and say whether that could be done. If not, nothing counts.

        The script keeps to reading order. A few crossing trees need their moves in another order,
        because the editor removes a phrase when its last child moves away.
        """
        counted = self.keys.copy(), self.edits.copy(), self.by_digit, self.chords, self.scrolls
        for _ in range(_STEPS_A_NODE * len(gold.constituents) + _SPARE_STEPS):
            answer = self._ask("")
            state = _state_in(answer)
            if (edit := next_edit(state, gold)) is None:
                self._look_at(Target(len(state.nodes) - 1))
                self._press("confirming", "c", *["Enter"] * bool(answer["warnings"]))
                return True
            if isinstance(edit, Correction):
                self.edits["skeleton"] += 1
                self._correct(state, edit)
            elif edit.kind == LEMMAS.kind or edit.kind.startswith(ATTRIBUTES.name):
                self.edits["words"] += 1
                self._fill_cell(state, edit, answer)
            elif edit.kind in (CROSSINGS.name, SECONDARY_EDGES.name):
                self.edits[edit.kind] += 1
                self._join(state, edit)
            else:
                self.edits["decoration"] += 1
                self._decorate(state, edit, answer)
            newer = f"#editor[aria-busy=false]:not([data-version='{answer['version']}'])"
            self._page.wait_for_selector(newer)
        self.keys, self.edits, self.by_digit, self.chords, self.scrolls = counted
        return False

    def _press(self, purpose: str, *keys: str) -> None:
        for key in keys:
            is_character = len(key) == 1
            (self._page.keyboard.type if is_character else self._page.keyboard.press)(key)
            self.keys[purpose] += 1
            self.chords += not is_character and "+" in key

    def _jump(self, purpose: str, key: str, spot: str) -> None:
        self._press(purpose, key)
        label = self._page.locator(f"#jumps [data-spot='{spot}'] text").text_content()
        self._press(purpose, *label.lower())

    def _look_at(self, target: Target) -> None:
        node = f"#tree .node[data-{'empty' if target.is_empty else 'position'}='{target.at}']"
        self.scrolls += not self._page.evaluate(_IS_IN_SIGHT, node)

    def _go(self, state: State, target: Target) -> None:
        self._look_at(target)
        drawn = self._page.evaluate(_DRAWN)
        names, here = [name for name, _ in drawn], next(name for name, on in drawn if on)
        steps = names.index(_name(target)) - names.index(here)
        if abs(steps) == 1:
            self._press("moving", "ArrowRight" if steps > 0 else "ArrowLeft")
        elif steps and here.isdecimal() and target == Target(state.parents[int(here)]):
            self._press("moving", "ArrowUp")
        elif steps:
            self._jump("moving", "g", _name(target))

    def _pick(self, purpose: str, wanted: Iterable[str], lengthen: bool = True) -> bool:
        self._page.wait_for_selector("#alternatives[aria-busy=false]")
        for is_last in (not lengthen, True):
            offered = self._page.evaluate(_OFFERED)
            if digits := [offered.index(one) + 1 for one in wanted if one in offered]:
                # A person reads the list first, and meanwhile its previews arrive.
                self._page.wait_for_selector("#editor[data-previews=in]")
                self._press(purpose, str(digits[0]))
                self.by_digit += 1
                return True
            if is_last or not self._page.locator("[data-command=more]").count():
                break
            self._press(purpose, "/")
        return False

    def _correct(self, state: State, edit: Correction) -> None:
        at, node, _ = edit
        old, purpose = state.nodes[at], "skeleton"
        self._go(state, Target(at))
        if not old.is_tag and state.nodes[at + 1] == node:
            self._press(purpose, "x")
        elif not self._pick(
            purpose, [f"{node.start} {node.end} {str(node.is_tag).lower()} {node.label}"]
        ):
            if abs(by := node.end - old.end) > 1:
                self._jump(purpose, "z", str(node.end - 1))
            else:
                self._press(purpose, ("Enter", "Shift+ArrowRight", "Shift+ArrowLeft")[by])
            self._choose(purpose, node.label, node)

    def _choose(self, purpose: str, text: str, node: Constituent) -> None:
        """Choose `text` in the picker, where a name may be both a tag and a phrase label."""
        self._press(purpose, *text)
        for _ in range(100):
            label, is_tag = self._page.evaluate(_KIND_OF_ACTIVE)
            if is_tag == node.is_tag and (
                label == text or (text != node.label and label.startswith(text))
            ):
                break
            self._press(purpose, "ArrowDown")
        self._press(purpose, "Enter")

    def _captions(self, option: Option) -> list[str]:
        """Return the texts under which the panel may list this edit."""
        query = f"{'empty' if option.target.is_empty else 'position'}={option.target.at}"
        return [
            f"{one['text']} {one['where']}"
            for one in self._ask(f"suggestions/?{query}")["decorations"]
            if _essence(Option.from_json(one["option"])) == _essence(option)
        ]

    def _fill_cell(self, state: State, option: Option, answer: Any) -> None:
        """Set a lemma or an attribute: by a digit, by typing its new parts, or by typing it all."""
        purpose, row, value = "words", option.kind.rpartition(" ")[2], option.value
        self._go(state, option.target)
        if self._pick(purpose, self._captions(option), lengthen=False):
            return
        self._press(purpose, ";")
        down = answer["rows"].index(row) - answer["rows"].index(
            self._page.text_content("#cell-name")
        )
        self._press(purpose, *["ArrowDown"] * down, *["ArrowUp"] * -down)
        if not value or value in (offered := self._page.evaluate(_VALUES)):
            self._press(purpose, str(offered.index(value) + 1) if value else "Delete")
            self.by_digit += bool(value)
            self._page.wait_for_selector("#editor[aria-busy=false]")
            self._press(purpose, "Escape")
            return
        mark = answer["marks"][option.target.at]
        own = mark["lemma"] if row == LEMMAS.kind else mark["features"].get(row, "")
        kept = max(n for n in range(len(own) + 1) if value.startswith(own[:n]))
        new = " ".join(part for part in parts_of_value(value) if part not in parts_of_value(own))
        if value[0].isdigit() or 1 + len(own) - 2 * kept < 0:  # changing its end is shorter
            self._press(purpose, "Enter", *["End"] * own[:1].isdigit())
            self._press(purpose, *["Backspace"] * (len(own) - kept), *value[kept:], "Enter")
            return
        if row != LEMMAS.kind and new[:1].isalpha():
            self._press(purpose, *new)
            if value in (offered := self._page.evaluate(_VALUES)):
                self._press(purpose, *["ArrowDown"] * offered.index(value), "Enter")
                return
            self._press(purpose, "Escape")
        self._press(purpose, *value)
        self._press(purpose, *["ArrowDown"] * self._page.evaluate(_VALUES).index(value), "Enter")

    def _join(self, state: State, option: Option) -> None:
        """Give a node another parent across a branch, or change one of its secondary edges."""
        purpose, at, (parent, label) = "edges", option.target.at, edge_from(option.value)
        self._go(state, option.target)
        if option.kind == CROSSINGS.name:
            parent = parent if label else parents_of(state.nodes)[at]
            if not self._pick(purpose, self._captions(replace(option, value=f"{parent} {label}"))):
                self._jump(purpose, "v", str(parent))
        elif not self._pick(purpose, self._captions(option)):
            self._jump(purpose, ":", str(parent))
            is_first = not label or self._page.text_content("#completion").startswith(f"↵ {label} ")
            self._press(purpose, *("" if is_first else label), "Enter")

    def _decorate(self, state: State, option: Option, answer: Any) -> None:
        target, purpose = option.target, "decoration"
        self._go(state, target)
        same = self._captions(option)
        if option.kind == "delete":
            self._press(purpose, "x")
        elif self._pick(purpose, same):
            return
        elif option.kind == "functions":
            node, tags, mark = (
                state.nodes[target.at],
                function_tags(option.value),
                answer["marks"][target.at],
            )
            if len(tags) == 1 and (mark["proposed"] or not mark["functions"]):
                self._press(purpose, "t", *tags[0], "Enter")
            else:
                self._press(purpose, "Enter")
                self._choose(purpose, node.label + option.value, node)
        elif option.kind == "insert":
            self._insert(state, option)
        elif not (
            option.end
            and option.antecedent
            and self._link(state, option, option.end, option.antecedent)
        ):
            self._fill_in(state, take(state, option).state)

    def _insert(self, state: State, option: Option) -> None:
        token, host, number = located(state, Place(option.target, option.side))
        gaps = (one for one in nodes_and_gaps(state.nodes) if isinstance(one, Gap))
        gap = next(one for one in gaps if one.place == (token, host))
        if option.target == Target(gap.right):
            self._press("decoration", "e")
        else:
            self._jump("decoration", "h", f"before{gap.right}" if gap.right >= 0 else f"last{host}")
        subtree = spelt(option.value, state.decoration.frame.style)
        is_simple = len(subtree.children) == 1 and not subtree.children[0].children
        short = f"{subtree.label}{subtree.suffix} {subtree.children[0].word}" if is_simple else ""
        self._press("decoration", *(short or one_line(subtree)), "Enter")
        later = [one for one in state.decoration.empties[number:] if one[1:3] == gap.place]
        self._press("decoration", *["Shift+ArrowLeft"] * len(later))

    def _link(self, state: State, option: Option, end: End, antecedent: End) -> bool:
        first, second = Target(*end[:2]), Target(*antecedent[:2])
        wanted = links_of(take(state, option).state.decoration)
        if first == second or links_of(coindex(state, first, second).state.decoration) != wanted:
            return False
        self._jump("decoration", "j", _name(second))
        return True

    def _fill_in(self, state: State, wanted: State) -> None:
        """Make the edit the long way, in the form of each node and empty element that changes."""
        before, after = state.decoration, wanted.decoration
        forms: list[tuple[Target, int, str]] = [
            (Target(at), tabs, "" if index is None else str(index))
            for at, (old, new) in enumerate(zip(before.marks, after.marks, strict=True))
            for tabs, sign in enumerate("-=", 1 + 2 * state.nodes[at].is_tag)
            if (index := index_with_sign(new.suffix, sign)) != index_with_sign(old.suffix, sign)
        ]
        forms += [
            (Target(at, True), 0, one_line(new.node))
            for at, (old, new) in enumerate(zip(before.empties, after.empties, strict=True))
            if one_line(old.node) != one_line(new.node)
        ]
        for target, tabs, text in forms:
            self._page.wait_for_selector("#editor[aria-busy=false]")
            if not self._page.locator(
                f"#tree [data-{'empty' if target.is_empty else 'position'}='{target.at}']"
            ).count():
                return  # a new proposal has taken it away
            self._go(state, target)
            self._press("decoration", "m", *["Tab"] * tabs, *(text or ["Backspace"]), "Enter")


def _state_in(answer: Any) -> State:
    """Read the tree in an answer. Its brackets have the empty elements, but not every layer."""
    source = source_of("The answer", io.BytesIO(answer["decorated"].encode()))
    state = State.of(next(read(source, Options(), Report())[1]))
    nodes = tuple(Constituent(**node) for node in answer["constituents"])
    marks = [Mark(m["suffix"], m["lemma"] or None, "", m["features"]) for m in answer["marks"]]
    for at, (parent, within) in enumerate(zip(answer["parents"], parents_of(nodes), strict=True)):
        if parent != within:
            CROSSINGS.write(marks, at, parent, "parent")
    for edge in answer["secondary_edges"]:
        SECONDARY_EDGES.write(marks, edge["position"], edge["parent"], edge["label"])
    return replace(state, nodes=nodes, decoration=replace(state.decoration, marks=tuple(marks)))


def _name(target: Target) -> str:
    return f"{'e' * target.is_empty}{target.at}"


def _essence(option: Option) -> object:
    return option.kind, option.target, option.value, option.side, option.end, option.antecedent
