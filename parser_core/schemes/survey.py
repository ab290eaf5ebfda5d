"""Inferring a scheme from trees, by counting what they hold."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from parser_core.formats import (
    INDENTED,
    NOTE_LABELS,
    NOTHING,
    SPELLING,
    Entry,
    Node,
    descendants,
    is_punctuation,
)
from parser_core.schemes.ready import usual_scheme
from parser_core.schemes.scheme import (
    ATTRIBUTE_NAME,
    MOST_ATTRIBUTES,
    MOST_VALUES,
    PENN,
    Scheme,
    is_value,
    own_formats,
)

_SPARSE = frozenset({"function_tags", "links", "empty_elements", "crossings", "secondary_edges"})
"""A few trees may lack these layers by chance, and a parser's output may lack them altogether."""
_ENOUGH_TREES = 100
_ENOUGH_WORDS = 5
_NO_ROOT = "none"
_INDEX = re.compile(r"[-=]\d+(?![^-=;])")
_FEWEST_CLITICS = 3
_HYPHENS = "-\u2010\u2011"
_HYPHENATED = re.compile(rf"\w[{_HYPHENS}]\w")
_CLITIC = re.compile(r"(?:n't|'(?:s|m|d|re|ve|ll))$")
_ELIDED = re.compile(r"[^\W\d]{1,4}'(\w*)")


@dataclass
class Survey:
    """Counts of what some trees hold, from which their scheme is inferred. Surveys can be added.

    >>> from parser_core.formats import flat_entry
    >>> sentence, survey = flat_entry(["Ja"]), Survey()
    >>> sentence.root.children[0].attributes = {"morph": "Pos"}
    >>> survey.add(sentence)
    >>> survey.scheme().attributes
    {'morph': ('Pos',)}
    """

    counts: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each question, such as "root", how often the trees gave each answer."""
    values: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each word attribute, how often each value occurs."""

    @property
    def trees(self) -> int:
        """The number of trees that came from treebank files."""
        return self.counts.get("format", Counter()).total()

    def add(self, entry: Entry, is_finished: bool = True) -> None:
        """Count a tree. Only one from a treebank file shows how trees are written and words cut."""
        layers = {"crossings"} if entry.discontinuous else set()
        words = with_edges = 0
        for node in descendants(entry.root):
            if node.suffix:
                layers.update(own := _layers_in(node.suffix))
                with_edges += node.word is not None and not node.empty and "function_tags" in own
            if node.edges:
                layers.add("secondary_edges")
            if node.empty:
                if node.label not in NOTE_LABELS:
                    layers.add("empty_elements")
            elif node.word is not None:
                words += not is_punctuation(node.word) if not node.word.isalpha() else 1
                if node.lemma:
                    layers.add("lemmas")
                for name, value in node.attributes.items():
                    self._add_value(name, value)
        if 2 * with_edges > words > 0:
            layers.add("word_edges")
        self.counts["layers"].update(layers)
        if entry.format in _own_formats():
            self.counts["format"][_layout_of(entry)] += 1
            self.counts["finished"]["trees"] += is_finished
            self.counts["root"][_root_of(entry)] += 1
            self.counts["style"]["|".join(sorted(entry.style & SPELLING))] += 1
            self._add_marks(entry, "word_edges" in layers)

    def update(self, other: Survey) -> None:
        for question, answers in other.counts.items():
            self.counts[question].update(answers)
        for name, values in other.values.items():
            for value, count in values.items():
                self._add_value(name, value, count)

    def has_seen(self, other: Survey) -> bool:
        """Say whether the other survey has no layer and no value that this one lacks."""
        layers = self.counts.get("layers", Counter()).keys()
        return other.counts["layers"].keys() <= layers and all(
            name in self.values
            and (values.keys() <= self.values[name].keys() or len(self.values[name]) > MOST_VALUES)
            for name, values in other.values.items()
        )

    def scheme(self, default: Scheme | None = None) -> Scheme:
        """Infer the scheme. What the trees do not show is as usual for their format.

        With no trees from treebank files, it is as in the `default` scheme instead.
        """
        format = self._commonest("format", "")
        usual = default if default and not format else usual_scheme(format)
        seen = set(self.counts.get("layers", ()))
        layers = seen - {"word_edges"} | {"comments"}
        if not format:
            layers |= usual.layers
        elif self.counts["finished"]["trees"] < _ENOUGH_TREES:
            layers |= usual.layers & _SPARSE
        attributes = {} if format else dict(usual.attributes)
        for name, values in self.values.items():
            # An attribute with a great many values, such as a gloss, is free text.
            listed = [] if len(values) > MOST_VALUES else _by_frequency(values)
            known = dict.fromkeys([*listed, *attributes.get(name, ())])
            attributes[name] = tuple(one for one in known if one != NOTHING)[:MOST_VALUES]
        loose, bound = (self.counts.get(f"marks {at}", Counter()) for at in ("root", "phrase"))
        punctuation = "root" if loose.total() > bound.total() else "phrase"
        symbols = frozenset(tag for tag, count in bound.items() if count > loose[tag])
        # Programs read Penn exports with new trees under ROOT, so only a manager changes that.
        root = "ROOT" if format in PENN else self._commonest("root", "")
        style = frozenset(filter(None, self._commonest("style", "").split("|")))
        clitics, whole_clitics = self._clitics(usual)
        return Scheme(
            format=format or usual.format,
            layers=frozenset(layers | {"attributes"} if attributes else layers),
            attributes=attributes,
            word_edges="word_edges" in seen or (usual.word_edges and not format),
            punctuation=punctuation if loose or bound else usual.punctuation,
            root=(None if root == _NO_ROOT else root) if format else usual.root,
            hyphens=self._hyphens(usual),
            clitics=clitics,
            whole_clitics=whole_clitics,
            symbol_tags=(symbols if punctuation == "root" else frozenset())
            if format
            else usual.symbol_tags,
            style=style if format else usual.style,
        )

    def to_json(self) -> dict[str, Any]:
        tables = {"counts": self.counts, "values": self.values}
        return {
            part: {name: dict(sorted(counts.items())) for name, counts in table.items() if counts}
            for part, table in tables.items()
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Survey:
        survey = cls()
        for part, table in (("counts", survey.counts), ("values", survey.values)):
            for name, counts in dict(stored.get(part, {})).items():
                table[name].update({str(key): int(n) for key, n in dict(counts).items()})
        return survey

    def _commonest(self, question: str, default: str) -> str:
        return next(iter(_by_frequency(self.counts.get(question, Counter()))), default)

    def _hyphens(self, usual: Scheme) -> str:
        """Only a clear majority decides, since treebanks that cut hyphens keep some of them."""
        seen = self.counts.get("hyphens", Counter())
        clear = (how for how, n in seen.items() if n >= max(_ENOUGH_WORDS, 2 * seen.total() / 3))
        return next(clear, usual.hyphens)

    def _clitics(self, usual: Scheme) -> tuple[str, frozenset[str]]:
        """Say whether any clitics are cut off, and which ones then stay on their word."""
        cut, kept = (self.counts.get(f"clitics {how}", Counter()) for how in ("cut", "keep"))
        if cut.total() + kept.total() < _ENOUGH_WORDS:
            return usual.clitics, usual.whole_clitics
        if cut.total() > kept.total() or max((cut - kept).values(), default=0) >= _FEWEST_CLITICS:
            return "cut", frozenset(one for one in kept - cut if _CLITIC.fullmatch(one))
        return "keep", frozenset()

    def _add_value(self, name: str, value: str, count: int = 1) -> None:
        if name not in self.values and (
            len(self.values) >= MOST_ATTRIBUTES or not ATTRIBUTE_NAME.fullmatch(name)
        ):
            return
        values = self.values[name]
        if value in values or (len(values) <= MOST_VALUES and is_value(value)):
            values[value] += count

    def _add_marks(self, entry: Entry, has_word_edges: bool) -> None:
        """Count where punctuation hangs, and whether hyphens and clitics are words of their own."""
        leaves = [leaf for leaf in entry.leaves() if not leaf.empty]
        tops: list[Node] = entry.root.children if entry.root.is_wrapper else []
        has_phrases = any(top.word is None for top in tops) or not tops
        for at, leaf in enumerate(leaves):
            if (word := leaf.word or "").isalnum():
                continue
            if clitic := _clitic_in(word):
                self.counts[f"clitics {clitic[1]}"][clitic[0]] += 1
            # A hyphen is a dash if it is tagged with a mark, or has no function where words do.
            is_dash = is_punctuation(leaf.label) or (has_word_edges and not leaf.suffix)
            if word in _HYPHENS and not (is_dash or leaf in tops):
                self.counts["hyphens"]["cut"] += 1
            elif _HYPHENATED.search(word):
                self.counts["hyphens"]["keep"] += 1
            # Some treebanks put only a sentence's last mark under the root, so that one is no sign.
            if has_phrases and 0 < at < len(leaves) - 1 and is_punctuation(word):
                self.counts["marks root" if leaf in tops else "marks phrase"][leaf.label] += 1


@lru_cache(maxsize=1)
def _own_formats() -> frozenset[str]:
    return frozenset(own_formats())


@lru_cache(maxsize=10_000)
def _layers_in(suffix: str) -> tuple[str, ...]:
    functions, indices = _INDEX.subn("", suffix)
    return ("function_tags",) * bool(functions) + ("links",) * bool(indices)


@lru_cache(maxsize=10_000)
def _clitic_in(word: str) -> tuple[str, str] | None:
    """Return the clitic that a word is or has, and whether it was "cut" off or is one to "keep"."""
    word = word.lower().replace("’", "'")
    if found := _CLITIC.search(word):
        return found[0], "keep" if found.start() else "cut"
    return (found := _ELIDED.fullmatch(word)) and ("l'", "keep" if found[1] else "cut")


def _by_frequency(counts: Counter[str]) -> list[str]:
    return sorted(counts, key=lambda one: (-counts[one], one))


def _layout_of(entry: Entry) -> str:
    """Penn brackets are all read as one format, but are written laid out or one tree a line."""
    return "ptb" if entry.format == "mrg" and INDENTED not in entry.style else entry.format


def _root_of(entry: Entry) -> str:
    return _NO_ROOT if (label := entry.root_label) is None else label
