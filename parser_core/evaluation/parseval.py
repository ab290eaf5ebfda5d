"""PARSEVAL bracket scores, with the conventions of Sekine and Collins's `evalb`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from parser_core.formats import (
    BARE,
    EMPTY_TAG,
    THIRD_ITEM,
    Entry,
    Node,
    Options,
    Report,
    descendants,
    infer_style,
    interpreted,
    make_continuous,
    read,
    read_braces,
    read_brackets,
    read_features,
    read_word,
    read_word_numbers,
    sources,
    walk,
)
from parser_core.trees import FormatError, InputError, escape


@dataclass
class Parameters:
    """The settings of an evalb parameter file (`.prm`)."""

    labelled: bool = True
    cutoff: int = 40
    deleted: set[str] = field(default_factory=set)
    deleted_for_length: set[str] = field(default_factory=set)
    same_labels: set[frozenset[str]] = field(default_factory=set)
    same_words: set[frozenset[str]] = field(default_factory=set)


class Status(IntEnum):
    SCORED = 0
    ERROR = 1  # the two trees are over different words
    SKIPPED = 2  # the parser gave no tree


class SentenceScore(NamedTuple):
    length: int
    status: Status
    matched: int = 0
    gold: int = 0
    test: int = 0
    crossing: int = 0
    words: int = 0
    correct_tags: int = 0
    discontinuous: tuple[int, int, int] = (0, 0, 0)
    """The matched, gold and test phrases whose words have a gap."""


class _Phrase(NamedTuple):
    """A label over a set of words, which may have gaps. `words` has a bit for each."""

    label: str
    words: int

    @property
    def has_gap(self) -> bool:
        return "0" in f"{self.words:b}".rstrip("0")

    def crosses(self, other: _Phrase) -> bool:
        return self.words & other.words not in (0, self.words, other.words)


class _Brackets(NamedTuple):
    length: int
    words: list[tuple[str, str]]
    phrases: list[_Phrase]


def default_parameters() -> Parameters:
    """Return settings that score labels and punctuation, but no wrapper or empty element."""
    return Parameters(deleted={"", "ROOT", "TOP", "-NONE-"}, deleted_for_length={"-NONE-"})


def read_parameters(path: Path) -> Parameters:
    parameters = Parameters()
    for number, line in enumerate(_lines(path), 1):
        match line.split():
            case ["DEBUG" | "MAX_ERROR", _] | []:
                pass
            case ["LABELED", "0" | "1" as value]:
                parameters.labelled = value == "1"
            case ["CUTOFF_LEN", value] if value.isdecimal():
                parameters.cutoff = int(value)
            case ["DELETE_LABEL", label]:
                parameters.deleted.add(label)
            case ["DELETE_LABEL_FOR_LENGTH", label]:
                parameters.deleted_for_length.add(label)
            case ["EQ_LABEL", first, second]:
                parameters.same_labels.add(frozenset((first, second)))
            case ["EQ_WORD", first, second]:
                parameters.same_words.add(frozenset((first, second)))
            case [first, *_] if not first.startswith("#"):
                cause = f"{line.strip()[:60]!r} is not an evalb setting. See the page on commands."
                raise FormatError(cause, str(path), number)
    return parameters


def score_files(
    gold: Path, test: Path, parameters: Parameters, options: Options | None = None
) -> list[SentenceScore]:
    """Pair the files tree by tree; or, as evalb does, line by line where only that fits.

    Line by line, an empty line is a sentence that the parser skipped.
    """
    options = options or Options()
    gold_other, test_other = _unless_brackets(gold, options), _unless_brackets(test, options)
    gold_trees = gold_other or _bracketed(gold, options, test_other)
    test_trees = test_other or _bracketed(test, options, gold_other)
    gold_side, test_side = ([[tree] for tree in side] for side in (gold_trees, test_trees))
    if len(gold_trees) != len(test_trees):
        test_side = _by_line(test, test_trees, len(gold_trees))
    if not gold_trees or len(gold_side) != len(test_side):
        raise InputError(
            f"{gold} has {len(gold_trees)} trees and {test} has {len(test_trees)}. "
            "Give one test tree, or an empty line, for each gold tree."
        )
    return [score_sentence(*pair, parameters) for pair in zip(gold_side, test_side, strict=True)]


def score_sentence(
    gold_trees: Sequence[Entry], test_trees: Sequence[Entry], parameters: Parameters
) -> SentenceScore:
    gold, test = _brackets(gold_trees, parameters), _brackets(test_trees, parameters)

    def same(a: str, b: str, pairs: set[frozenset[str]]) -> bool:
        return a == b or frozenset((a, b)) in pairs

    if not test.words:
        return SentenceScore(gold.length, Status.SKIPPED)
    pairs = list(zip(gold.words, test.words, strict=False))
    if len(gold.words) != len(test.words) or not all(
        same(a, b, parameters.same_words) for (a, _), (b, _) in pairs
    ):
        return SentenceScore(gold.length, Status.ERROR)

    unmatched = list(test.phrases)
    for wanted in gold.phrases:
        for found in unmatched:
            if found.words == wanted.words and (
                not parameters.labelled or same(found.label, wanted.label, parameters.same_labels)
            ):
                unmatched.remove(found)
                break
    wanted_gaps, gaps, wrong_gaps = (
        sum(phrase.has_gap for phrase in phrases)
        for phrases in (gold.phrases, test.phrases, unmatched)
    )
    return SentenceScore(
        discontinuous=(gaps - wrong_gaps, wanted_gaps, gaps),
        length=gold.length,
        status=Status.SCORED,
        matched=len(test.phrases) - len(unmatched),
        gold=len(gold.phrases),
        test=len(test.phrases),
        crossing=sum(any(t.crosses(g) for g in gold.phrases) for t in unmatched),
        words=len(pairs),
        correct_tags=sum(same(a, b, parameters.same_labels) for (_, a), (_, b) in pairs),
    )


def summarise(scores: Sequence[SentenceScore]) -> dict[str, float]:
    """Return evalb's summary: four counts, `crossing` as a mean per sentence, and percentages.

    Where some phrases have gaps, those are also scored apart.
    """
    valid = [score for score in scores if score.status == Status.SCORED]

    def percent(part: Iterable[int], whole: int) -> float:
        return round(100 * sum(part) / whole, 2) if whole else 0.0

    matched = [score.matched for score in valid]
    gold, test = sum(s.gold for s in valid), sum(s.test for s in valid)
    right, wanted, proposed = (sum(s.discontinuous[at] for s in valid) for at in range(3))
    discontinuous = {
        "discontinuous_phrases": wanted,
        "discontinuous_recall": percent([right], wanted),
        "discontinuous_precision": percent([right], proposed),
        "discontinuous_f1": percent([2 * right], wanted + proposed),
    }
    return (discontinuous if wanted or proposed else {}) | {
        "sentences": len(scores),
        "errors": sum(score.status == Status.ERROR for score in scores),
        "skipped": sum(score.status == Status.SKIPPED for score in scores),
        "valid": len(valid),
        "recall": percent(matched, gold),
        "precision": percent(matched, test),
        "f1": percent(matched * 2, gold + test),
        "exact": percent((s.matched == s.gold == s.test for s in valid), len(valid)),
        "crossing": round(sum(s.crossing for s in valid) / max(len(valid), 1), 2),
        "no_crossing": percent((s.crossing == 0 for s in valid), len(valid)),
        "two_or_less_crossing": percent((s.crossing <= 2 for s in valid), len(valid)),
        "tagging": percent((s.correct_tags for s in valid), sum(s.words for s in valid)),
    }


def _unless_brackets(path: Path, options: Options) -> list[Entry]:
    """Return the trees of files in other formats, or nothing if all are in round brackets."""
    if all(read(one, options, Report())[0].syntax == "brackets" for one in sources([path])):
        return []
    trees: list[Entry] = []
    for source in sources([path]):
        format, entries = read(source, options, Report())
        if not format.has_trees:
            raise FormatError(format.why_no_trees, source.name)
        trees += entries
    return trees


def _bracketed(path: Path, options: Options, other_side: list[Entry]) -> list[Entry]:
    """Read Penn brackets as they stand, as evalb does.

    In other dialects, and against other formats, IDs, codes and bare empty elements count as
    `-NONE-`. Lemmas never count.
    """
    trees: list[Entry] = []
    for source in sources([path]):
        own = list(read_brackets(source.lines(options.encoding), source.name, allow_hollow=True))
        style = infer_style(own, source.name)
        for tree in own:
            read_word_numbers(tree)
        if other_side or BARE in style or any(map(_opens_with_metadata, own)):
            own = list(interpreted(own, source.name, Report()))
        else:
            for node in (node for tree in own for node in descendants(tree.root)):
                read_features(node)
                if node.word and not read_braces(node):
                    read_word(node, THIRD_ITEM in style)
        trees += own
    _part_labels_alike(trees, other_side)
    return [*map(make_continuous, trees)] if options.continuous else trees


def _opens_with_metadata(tree: Entry) -> bool:
    tops = tree.root.children
    return tree.root.is_wrapper and len(tops) > 1 and tops[0].label == "META"


def _part_labels_alike(trees: list[Entry], models: list[Entry]) -> None:
    """Cut a label such as `PRELS-HD` into a tag and an edge wherever the other file does."""
    parts = {
        (node.word is None, node.label + node.suffix): (node.label, node.suffix)
        for model in models
        for node in descendants(model.root)
    }
    for node in (node for tree in trees if parts for node in descendants(tree.root)):
        key = node.word is None, node.label + node.suffix
        node.label, node.suffix = parts.get(key, (node.label, node.suffix))


def _lines(path: Path) -> Iterator[str]:
    return (line for source in sources([path]) for line in source.lines())


def _by_line(path: Path, trees: list[Entry], expected: int) -> list[list[Entry]]:
    if not path.is_file() or any("\n" in tree.text or not tree.text for tree in trees):
        return []
    lines: list[list[Entry]] = [[] for _ in range(max([expected, *(tree.line for tree in trees)]))]
    for tree in trees:
        lines[tree.line - 1].append(tree)
    if trees and trees[-1].line + trees[-1].after.count("\n") < expected:
        return []
    while len(lines) > expected and not lines[-1]:
        lines.pop()
    return lines


def _brackets(trees: Sequence[Entry], parameters: Parameters) -> _Brackets:
    length = 0
    words: list[tuple[str, str]] = []
    phrases: list[_Phrase] = []
    for tree in trees:
        covered: dict[Node, int] = {}
        for leaf in tree.leaves():
            tag = EMPTY_TAG if leaf.empty else leaf.label
            length += tag not in parameters.deleted_for_length
            if tag not in parameters.deleted:
                covered[leaf] = 1 << len(words)
                words.append((escape(leaf.word or ""), tag))
        for node, entering in walk(tree.root):
            if entering or node.word is not None:
                continue
            covered[node] = sum(covered.get(child, 0) for child in node.children)
            label = re.split("[-=]", node.label)[0]
            equals = {label}.union(*(pair for pair in parameters.same_labels if label in pair))
            if covered[node] and parameters.deleted.isdisjoint(equals):
                phrases.append(_Phrase(label, covered[node]))
    return _Brackets(length, words, phrases)
