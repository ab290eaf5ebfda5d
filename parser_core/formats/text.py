"""Running text and tokenised lines, as lists of tokens. Nothing here needs a download."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from parser_core.formats.report import Report
from parser_core.trees import SPACE, unescape

_ABBREVIATIONS = """
    mr mrs ms dr prof st jr sr gen gov sen rev capt lt col sgt hon mt
    inc ltd co corp dept univ vs etc e.g i.e cf c.f viz al approx ca fig figs eq eqs ref refs
    vol vols pp ch sec ed eds a.m p.m u.s u.k u.n ph.d
    jan feb aug sept oct nov dec
"""
_TOKEN = re.compile(f"[^{SPACE}]+")
# Same length as what they replace, so that offsets into the original still hold.
_PLAIN_QUOTES = str.maketrans("“”‘’", "\"\"''")
_SHORTEST_WRAPPED_LINE = 50


@dataclass(frozen=True)
class TextOptions:
    """`language` is a BCP 47 code. Without one, the rules are those that suit any script."""

    language: str = ""


def read_tokenised(lines: Iterable[str]) -> Iterator[list[str]]:
    """One sentence a line, with spaces or tabs between its tokens."""
    for line in lines:
        if tokens := _TOKEN.findall(line):
            yield [unescape(token) for token in tokens]


def read_text(
    lines: Iterable[str],
    options: TextOptions = TextOptions(),
    report: Report | None = None,
) -> Iterator[list[str]]:
    """Split and tokenise as the Penn Treebank does, keeping every character as it was typed."""
    splitter, tokeniser = _nltk_tools()
    for paragraph in _paragraphs(lines):
        plain = paragraph.translate(_PLAIN_QUOTES)
        for start, end in splitter.span_tokenize(plain):
            if tokens := _as_typed(tokeniser.tokenize(plain[start:end]), paragraph[start:end]):
                yield tokens


def _paragraphs(lines: Iterable[str]) -> Iterator[str]:
    """A line break ends a sentence, unless it looks like the wrapping of a paragraph."""
    held: list[str] = []
    for line in map(str.strip, lines):
        wrapped = bool(held and line) and (
            line[0].islower() or len(held[-1]) >= _SHORTEST_WRAPPED_LINE
        )
        if held and not wrapped:
            yield _tidy(held)
            held = []
        if line:
            held.append(line)
    if held:
        yield _tidy(held)


def _tidy(lines: list[str]) -> str:
    return " ".join(" ".join(lines).split())


def _as_typed(tokens: list[str], sentence: str) -> list[str]:
    """Undo the tokeniser's rewriting of quotation marks, by cutting the original where it cut."""
    text = "".join(sentence.split())
    plain, at, found = text.translate(_PLAIN_QUOTES), 0, []
    for token in tokens:
        width = 1 if token in ("``", "''") and plain.startswith('"', at) else len(token)
        found.append(text[at : at + width])
        at += width
    return found if at == len(text) and all(found) else sentence.split()


@cache
def _nltk_tools() -> tuple[Any, Any]:
    # Importing NLTK takes most of a second, which commands that read no raw text need not pay.
    from nltk.tokenize import NLTKWordTokenizer
    from nltk.tokenize.punkt import PunktParameters, PunktSentenceTokenizer

    parameters = PunktParameters()
    parameters.abbrev_types = set(_ABBREVIATIONS.split())
    return PunktSentenceTokenizer(parameters), NLTKWordTokenizer()
