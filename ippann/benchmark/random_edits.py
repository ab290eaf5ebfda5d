"""Random single edits of an imported tree, each made with one of the editor's gestures."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from random import Random

from parser_core import Constituent, InputError, Model, editing
from parser_core.decoration import function_tags
from parser_core.editing import Edit, Editor, State, Target
from parser_core.formats import BARE, Entry

RELABELLINGS = ("relabel a phrase", "retag a word", "change a function tag")
_TRIES = 5


class RandomEdits:
    """The edits of one tree. Labels and function tags are drawn from the tree itself."""

    def __init__(self, entry: Entry, model: Model, random: Random) -> None:
        state = State.of(entry)
        self.state, self._random = replace(state, draft=state.nodes), random
        self._editor = Editor(model.analyse(state.tokens))

    def edit(self, kind: str) -> State | None:
        """Return the tree after an edit of this kind, or None if the editor allows none."""
        for _ in range(_TRIES):
            with suppress(InputError, IndexError):  # the tree may have no node to choose
                editing.check_reads_back(self.state, done := KINDS[kind](self))
                if done.state.entry.to_json() != self.state.entry.to_json():
                    return done.state
        return None

    def _place(self, is_tag: bool | None = None) -> int:
        nodes = enumerate(self.state.nodes)
        return self._random.choice([at for at, node in nodes if is_tag in (None, node.is_tag)])

    def _label(self, is_tag: bool) -> str:
        labels = [node.label for node in self.state.nodes if node.is_tag == is_tag]
        return self._random.choice([label for label in labels if _is_ordinary(label)])

    def _relabel(self, is_tag: bool) -> Edit:
        node = self.state.nodes[at := self._place(is_tag)]
        if not _is_ordinary(node.label):
            raise InputError("In CGEL, another tag makes a word of a punctuation mark.")
        return self._editor.correct(self.state, at, node._replace(label=self._label(is_tag)))

    def _function(self) -> Edit:
        tags = [function_tags(mark.suffix) for mark in self.state.decoration.marks]
        at, model = self._random.choices([at for at, own in enumerate(tags) if own], k=2)
        return editing.decorate(self.state, at, [*tags[model]])

    def _respell(self) -> Edit:
        at = self._random.randrange(len(self.state.tokens))
        return editing.retokenise(self.state, at, at + 1, [self.state.tokens[at] + "s"])

    def _wrap(self) -> Edit:
        parents = self.state.parents
        first = self._place()
        sisters = [at for at in range(first, len(parents)) if parents[at] == parents[first]]
        chosen = sisters[: self._random.randint(1, 3)]
        return editing.wrap(self._editor, self.state, chosen, self._label(False))

    def _dissolve(self) -> Edit:
        return editing.dissolve(self._editor, self.state, self._place(False))

    def _reattach(self) -> Edit:
        """Move a node into the phrase that ends just before it, which makes no crossing."""
        nodes, at = self.state.nodes, self._place()
        hosts = [to for to, node in enumerate(nodes) if _ends_before(node, nodes[at])]
        done = editing.move(self._editor, self.state, [at], self._random.choice(hosts))
        if done.state.is_discontinuous and not self.state.is_discontinuous:
            raise InputError("That is two edits: a new parent and a crossing.")
        return done

    def _insert_empty(self) -> Edit:
        text = "(NP *)" if BARE in self.state.decoration.frame.style else "(NP (-NONE- *))"
        return editing.insert_empty(self.state, self._place(), text)

    def _delete_empty(self) -> Edit:
        empties = enumerate(self.state.decoration.empties)
        traces = [at for at, empty in empties if empty.node.label != "ID"]
        return editing.delete_empty(self.state, self._random.choice(traces))

    def _link(self) -> Edit:
        return editing.coindex(self.state, Target(self._place(False)), Target(self._place(False)))


def _is_ordinary(label: str) -> bool:
    return label[:1].isalpha() and not label.upper().startswith("PU")


def _ends_before(phrase: Constituent, node: Constituent) -> bool:
    return not phrase.is_tag and phrase.end == node.start


KINDS: dict[str, Callable[[RandomEdits], Edit]] = {
    "relabel a phrase": lambda tree: tree._relabel(is_tag=False),
    "retag a word": lambda tree: tree._relabel(is_tag=True),
    "change a function tag": RandomEdits._function,
    "respell a word": RandomEdits._respell,
    "add a phrase": RandomEdits._wrap,
    "remove a phrase": RandomEdits._dissolve,
    "reattach a node": RandomEdits._reattach,
    "add an empty element": RandomEdits._insert_empty,
    "remove an empty element": RandomEdits._delete_empty,
    "link two nodes": RandomEdits._link,
}
