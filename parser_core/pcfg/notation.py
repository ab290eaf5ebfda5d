"""A PCFG as text, in NLTK's notation: `NP -> Det N [0.7] | 'stars' [0.3]`."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from parser_core.formats import Source, is_decomposed
from parser_core.pcfg.written import PCFG, Production, Sides, Word
from parser_core.trees import FormatError, InputError, check_label, check_tokens, unescape

MAX_BYTES = 64 * 2**20

_NUMBER = re.compile(r"\+?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_START = re.compile(
    r"%\s*start\s+(\S+)(?:\s+#.*)?|Grammar with \d+ productions \(start state = (.+)\)"
)
_HEADS = (re.compile(r"(\S+)\s+(?:--?>|→)(?!\S)"), re.compile(r"(-\S+?-|\S+?)\s*(?:--?>|→)"))
_TOKEN = re.compile(
    r"""\s*(?:
        \[(?P<probability>[^\]]*)\]
      | (?P<bar>\|)
      | '''(?P<both>\S+)'''(?=[\s\[|]|$)
      | (?P<label>''(?=[\s\[|]|$) | (?!['"])(?:\\\S|\|<|[^\s\[\]|\\])+)
      | '(?P<single>[^']+)'(?!\w) | "(?P<double>[^"]*)"(?!\w)
      | (?P<stray>\S)
    )""",
    re.VERBOSE,
)
_ESCAPED = re.compile(r"""\\([\[\]|\\'"#%→‘“-])""")
_EXAMPLE = "A rule looks like NP -> Det N [0.7] | 'stars' [0.3]"
_EMPTY = (
    "this rule is empty, and every constituent needs a word. Remove it, and add to each rule "
    "that mentions {} a variant without it."
)


class _Alternative(NamedTuple):
    lhs: str
    rhs: list[str | Word]
    probability: float | None
    line: int


def read_pcfg(source: Source) -> PCFG:
    if source.size > MAX_BYTES:
        raise FormatError(f"the limit for a grammar is {MAX_BYTES >> 20} MB.", source.name)
    lines = list(source.lines())
    if is_decomposed(iter(lines)):  # as sentences are read
        lines = [unicodedata.normalize("NFC", line) for line in lines]
    return parse_pcfg(lines, source.name)


def parse_pcfg(lines: Iterable[str], name: str) -> PCFG:
    """Read a grammar's lines. If a label's rules have no probabilities, they share 1 equally."""
    reader = _Reader(name, [line.strip() for line in lines])
    alternatives = list(reader.alternatives())
    if not alternatives:
        raise FormatError(f"there are no rules in it. {_EXAMPLE}", name, 1)
    by_label: dict[str, list[_Alternative]] = defaultdict(list)
    for alternative in alternatives:
        by_label[alternative.lhs].append(alternative)
    start, start_line = reader.start or (alternatives[0].lhs, 0)
    if start not in by_label:
        raise FormatError(f"the start symbol {start} has no rules. Give it one.", name, start_line)
    rules: dict[Sides, float] = defaultdict(float)
    for lhs, rhs, probability, line in alternatives:
        if not rhs or any(sign in rhs and sign not in by_label for sign in ("''", "ε")):
            raise FormatError(_EMPTY.format(lhs), name, line)
        if probability is None and rhs[-1] not in by_label and _is_number(rhs[-1]):
            raise FormatError(f"put the probability in brackets: [{rhs[-1]}].", name, line)
        if (probability is None) != (by_label[lhs][0].probability is None):
            cause = f"some rules for {lhs} have a probability, and some none. Give each its own."
            raise FormatError(cause, name, line)
        rules[lhs, (*rhs,)] += 1 / len(by_label[lhs]) if probability is None else probability
        if rules[lhs, (*rhs,)] > 1 + 1e-9:
            cause = f"this rule for {lhs} is there twice, with over 1 in all. Keep one of them."
            raise FormatError(cause, name, line)
    return PCFG(start, tuple(Production(*sides, min(p, 1.0)) for sides, p in rules.items()))


def _is_number(item: str | Word) -> bool:
    return isinstance(item, str) and bool(_NUMBER.fullmatch(item))


class _Reader:
    def __init__(self, name: str, lines: list[str]) -> None:
        self.start: tuple[str, int] | None = None
        self._name, self._lines, self._number = name, lines, 0
        # The Penn Treebank has a tag #. Only a grammar with a rule for it means that.
        self._hash_is_label = any(map(_is_rule_for_hash, lines))

    def alternatives(self) -> Iterator[_Alternative]:
        current: _Alternative | None = None
        continued = False
        for number, line in enumerate(self._lines, 1):
            self._number = number
            if not line or (line[0] == "#" and not _is_rule_for_hash(line)):
                continue
            if start := _START.fullmatch(line):
                self.start = self._label(start[1] or start[2]), self._number
                continue
            if not (current and (continued or line[0] == "|")):
                yield from filter(None, [current])
                if not (head := _HEADS[0].match(line) or _HEADS[1].match(line)):
                    raise self._error(f"expected one label and an arrow. {_EXAMPLE}")
                current = _Alternative(self._label(head[1]), [], None, self._number)
                line = line[head.end() :]
            continued = line.endswith("\\")
            for token in _TOKEN.finditer(line.removesuffix("\\")):
                kind = token.lastgroup or ""
                text, ended = token[kind], current.probability is not None
                if kind == "label" and text[0] == "#" and (ended or not self._hash_is_label):
                    break
                if kind == "bar":
                    yield current
                    current = _Alternative(current.lhs, [], None, self._number)
                elif ended:
                    raise self._error(
                        f"{text[:30]} follows a probability. Put | or a new line first."
                    )
                elif kind == "probability":
                    current = current._replace(probability=self._probability(text.strip()))
                else:
                    current.rhs.append(self._item(kind, text, current.lhs))
        yield from filter(None, [current])

    def _item(self, kind: str, text: str, lhs: str) -> str | Word:
        if kind == "stray":
            raise self._error(
                f'this {text} has no partner. Close it, or quote a word like "don\'t".'
            )
        if kind == "label":
            if text in ("->", "→"):
                raise self._error("there are two arrows here. Begin each rule on a new line.")
            return self._label(text)
        if not text:
            raise self._error(_EMPTY.format(lhs))
        try:
            check_tokens([text])
        except InputError:
            raise self._error(f"{text[:30]!r} holds a space. Quote each word apart.") from None
        return Word(unescape(text))

    def _label(self, text: str) -> str:
        if re.fullmatch(r"""'[^']+'|"[^"]+" """, text, re.VERBOSE):
            raise self._error(f"{text[:30]} is a word, and only a label can have rules.")
        if text[0] in "‘“" and text[2:] and text[-1] in "’”":
            raise self._error(f"{text[:30]} is in curly quotes. Put a word in straight ones.")
        label = _ESCAPED.sub(r"\1", text)
        try:
            check_label(label)
        except InputError as error:
            raise self._error(str(error)) from None
        return label

    def _probability(self, text: str) -> float:
        if not _NUMBER.fullmatch(text) or float(text) > 1 + 1e-9:
            raise self._error(f"[{text[:30]}] is not a probability. Give a number from 0 to 1.")
        return float(text)

    def _error(self, cause: str) -> FormatError:
        return FormatError(cause, self._name, self._number)


def _is_rule_for_hash(line: str) -> bool:
    return bool(re.match(r"#\s+(?:->|→)\s.*(?:\]|['\"])$", line))


def pcfg_text(grammar: PCFG) -> str:
    """Write a grammar with one rule a line. NLTK can read it, if NLTK allows all its labels."""
    first = grammar.rules[0].lhs if grammar.rules else None
    lines = [f"%start {spelt(grammar.start)}"] if first != grammar.start else []
    for lhs, rhs, probability in grammar.rules:
        number = np.format_float_positional(probability, trim="0")
        lines.append(f"{spelt(lhs)} -> {' '.join(map(spelt, rhs))} [{number}]")
    return "".join(f"{line}\n" for line in lines)


def spelt(item: str | Word) -> str:
    if isinstance(item, Word):
        quote = next((q for q in "'\"" if q not in item.text), "'" * 3)
        return f"{quote}{item.text}{quote}"
    return item if item == "''" else re.sub(r"""[\[\]|\\]|^(?=->$)-|^['"#%→‘“]""", r"\\\g<0>", item)
