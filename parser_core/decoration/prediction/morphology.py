"""Predicting a word's attributes, such as morphology, from its form and its place in the tree."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from parser_core.decoration.marks import Mark, decoration_of
from parser_core.decoration.prediction.classifier import Classifier
from parser_core.decoration.prediction.lemmatiser import Script
from parser_core.decoration.prediction.loglinear import Examples, LogLinear, Site
from parser_core.decoration.prediction.table import COLUMNS, Table, code, decorated_table
from parser_core.decoration.prediction.templates import compiled
from parser_core.trees import Tree

MOST_ATTRIBUTES = 12
_BETWEEN_PARTS = re.compile(r"[.,|]")
_DOUBT = 0.5

# `end1` to `end5` are the word's last letters, and `script` is how it becomes its lemma. `earlier`
# stands for its attributes that come before this one. `value1` and `value2` are those of the two
# words before it, and `sister` is that of the nearest earlier word with the same parent.
_SITE = ("node", "end1", "end2", "end4", "end5", "start2", "shape", "lemma", "script")
_FEATURES = compiled(
    (*_SITE, "earlier", "value1", "value2", "sister"),
    """
    node.label | node.word | node.word node.label | node.word node.full | node.stem | node.full
    end1 node.label | end2 node.label | node.ending | node.ending node.label | end4 | end5
    end4 node.label | end5 node.label | start2 end1 | shape node.label | shape node.before.label
    lemma | lemma node.label | script | script node.label | script start2 | script node.parent.label
    earlier | earlier node.label | value1 | value1 node.label | value1 node.word | value1 end1
    value2 node.label | value1 value2 | sister | sister node.label | sister script | sister end2
    node.full node.parent.label | node.full node.parent.full | node.parent.full node.word
    node.full node.parent.label end1 | node.full node.parent.label end2
    node.parent.shape node.full
    node.full node.parent.label node.word | node.parent.parent.label node.parent.full node.full
    node.before.word | node.before.word node.word | node.before.word end2 | node.before.label end1
    node.after.word | node.after.word node.word | node.after.label node.word | node.after.label end1
    node.after.ending node.label | node.parent.start.word node.label | node.parent.start.word end2
    node.parent.tail.word node.word | node.parent.tail.ending node.word
    node.parent.left.word node.label | node.parent.parent.head.word node.label
    node.parent.first>right: it.full node.label | node.parent.first>right: it.full it.start.word
    node.parent.first>right: it.full it.tail.ending | node.parent.first>right: it.full node.word
    """,
)
_BEFORE, _LEFT = COLUMNS["before"], COLUMNS["left"]


def parts_of_value(value: str) -> list[str]:
    """Split a value such as `Nom.Pl` or `Case=Nom|Number=Plur` into its parts."""
    return [part for part in _BETWEEN_PARTS.split(value) if part]


def _weights_of(tag: str, value: str) -> list[str]:
    return [f"{tag} {value}", *parts_of_value(value)]


def _blank() -> Classifier:
    return Classifier(_weights_of, _DOUBT, LogLinear.blank(_FEATURES, 20), {})


@dataclass(frozen=True, eq=False)
class AttributeModel:
    """A classifier for each attribute that words have had, in the order in which they had them."""

    classifiers: Mapping[str, Classifier] = field(default_factory=dict)

    def ranked(
        self, name: str, tree: Tree, table: Table, marks: Sequence[Mark], at: int
    ) -> list[tuple[str, float]]:
        """Return the values for a word, or nothing if no word with its tag has had one."""
        classifier, node = self.classifiers.get(name), tree.constituents[at]
        if not (classifier and node.is_tag and node.label in classifier.menus):
            return []
        return classifier.ranked(node.label, table, self._site(name, tree, table, marks, at))

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> AttributeModel:
        """Learn each attribute from the trees in which some word has it."""
        marks = (mark for tree in trees for mark in decoration_of(tree).marks)
        seen = dict.fromkeys(name for mark in marks for name in mark.attributes)
        names = [*{**self.classifiers, **seen}][:MOST_ATTRIBUTES]
        if not seen:
            return self
        model = AttributeModel({name: self.classifiers.get(name) or _blank() for name in names})
        return AttributeModel({name: model._learnt(name, trees, replayed) for name in names})

    def to_json(self, base: AttributeModel) -> dict[str, Any]:
        return {
            name: classifier.to_json(base.classifiers.get(name) or _blank())
            for name, classifier in self.classifiers.items()
        }

    def with_json(self, stored: Any) -> AttributeModel:
        if len(stored) > MOST_ATTRIBUTES:
            raise ValueError
        read = {
            name: (self.classifiers.get(name) or _blank()).with_json(one)
            for name, one in dict(stored).items()
        }
        return AttributeModel(read) if read else self

    def _learnt(self, name: str, trees: Sequence[Tree], replayed: Sequence[Tree]) -> Classifier:
        def words(tree: Tree) -> list[tuple[int, str, str]]:
            marked = enumerate(zip(tree.constituents, decoration_of(tree).marks, strict=True))
            found = [(at, n.label, m.attributes.get(name, "")) for at, (n, m) in marked if n.is_tag]
            return found if any(value for *_, value in found) else []

        seen = ((tag, value) for tree in trees for _, tag, value in words(tree) if value)
        classifier = self.classifiers[name].counting(seen)
        tables: list[Table] = []
        examples = Examples()
        for tree in filter(words, [*trees, *replayed]):
            marks = decoration_of(tree).marks
            tables.append(table := decorated_table(tree, marks))
            for at, tag, value in words(tree):
                if (menu := classifier.menus.get(tag)) and value in menu.names:
                    site = self._site(name, tree, table, marks, at)
                    examples.add(len(tables) - 1, [site], menu.classes, menu.names.index(value))
        return replace(classifier, model=classifier.model.learning(tables, examples))

    def _site(self, name: str, tree: Tree, table: Table, marks: Sequence[Mark], at: int) -> Site:
        def value(row: int) -> int:
            return code(marks[row].attributes.get(name, "")) if row >= 0 else 0

        names, own = [*self.classifiers], marks[at].attributes
        earlier = code(" ".join(own.get(one, "") for one in names[: names.index(name)]))
        before, sister = table.item(at, _BEFORE), table.item(at, _LEFT)
        while sister >= 0 and not tree.constituents[sister].is_tag:
            sister = table.item(sister, _LEFT)
        form = _form(tree.tokens[tree.constituents[at].start], marks[at].lemma or "")
        return at, *form, earlier, value(before), value(table.item(before, _BEFORE)), value(sister)


@lru_cache(maxsize=50_000)
def _form(word: str, lemma: str) -> tuple[int, ...]:
    lower = word.lower()
    shape = f"{word[:1].isupper()}{word.isupper()}{word[-1:].isdigit()}{'-' in word}"
    script = Script.between(word, lemma) if lemma else Script(False, "?", "?")
    change = f"{script.lower} {script.old[-3:]} {script.new[-2:]} {len(script.old) > 3}"
    parts = lower[-1:], lower[-2:], lower[-4:], lower[-5:], lower[:2], shape, lemma, change
    return tuple(map(code, parts))
