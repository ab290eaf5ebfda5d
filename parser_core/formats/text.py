"""Running text and tokenised lines, as lists of tokens. Nothing here needs a download."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from parser_core.formats.report import Report
from parser_core.formats.running_text.hyphens import Hyphens, learnt_hyphens, usual_hyphens
from parser_core.formats.running_text.languages import check_language, language_of
from parser_core.trees import SPACE, unescape

_TOKEN = re.compile(f"[^{SPACE}]+")


@dataclass(frozen=True)
class TextOptions:
    """`language` is a BCP 47 code. Without one, the rules are those that suit any script.

    `vocabulary` counts the words of the trees that the parser learnt from. Hyphens are cut as they
    were there.
    """

    language: str = ""
    vocabulary: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)

    def __post_init__(self) -> None:
        check_language(self.language)

    @cached_property
    def hyphens(self) -> Hyphens:
        return learnt_hyphens(self.vocabulary) or usual_hyphens(language_of(self.language).code)

    @cached_property
    def known_words(self) -> frozenset[str]:
        return frozenset(map(str.lower, self.vocabulary))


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
    """Each sentence's tokens. A character that does not stay as it was typed is reported."""
    # Their patterns take a while to compile, which commands that read no text need not wait for.
    from parser_core.formats.running_text.paragraphs import paragraphs
    from parser_core.formats.running_text.sentences import sentences
    from parser_core.formats.running_text.tokens import Tokeniser

    language, report = language_of(options.language), report or Report()
    tokeniser = Tokeniser(language, options.hyphens, report)
    for paragraph in paragraphs(lines, language, options.known_words, report):
        yield from sentences(paragraph, tokeniser)
