"""Running text and tokenised lines, as lists of tokens. Nothing here needs a download."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from parser_core.formats.entry import Entry, Node
from parser_core.formats.report import Report
from parser_core.formats.running_text.hyphens import Hyphens, learnt_hyphens, usual_hyphens
from parser_core.formats.running_text.languages import check_language, language_of
from parser_core.trees import PLACEHOLDER, SPACE, escape, unescape

SENTENCE_MARK = re.compile(r"<s(?: [^<>]*)?>|</s>", re.IGNORECASE)
_TOKEN = re.compile(f"[^{SPACE}]+")


@dataclass(frozen=True)
class TextOptions:
    """How running text is cut into sentences and tokens.

    `language` is a BCP 47 code; without one, the rules are those that suit any script.
    `vocabulary` counts the words that the parser learnt from. Hyphens are cut as in those,
    unless `cuts_hyphens` says otherwise. Without `cuts_clitics`, clitics stay on their word;
    the `whole_clitics` always do.
    """

    language: str = ""
    vocabulary: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    cuts_hyphens: bool | None = None
    cuts_clitics: bool = True
    whole_clitics: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        check_language(self.language)

    @cached_property
    def hyphens(self) -> Hyphens:
        learnt, usual = (
            learnt_hyphens(self.vocabulary),
            usual_hyphens(language_of(self.language).code),
        )
        fitting = (one for one in (learnt, usual) if one and self.cuts_hyphens in (None, one.cut))
        return next(fitting, Hyphens(bool(self.cuts_hyphens)))

    @cached_property
    def known_words(self) -> frozenset[str]:
        return frozenset(map(str.lower, self.vocabulary))


def flat_entry(tokens: Iterable[str], format: str = "") -> Entry:
    """Return a sentence with no phrases, in which every tag is the placeholder."""
    return Entry(Node("ROOT", children=[Node(PLACEHOLDER, token) for token in tokens]), format)


def read_tokenised(lines: Iterable[str]) -> Iterator[list[str]]:
    """Yield the tokens of each line, or of each sentence between `<s>` and `</s>`."""
    for line in sentence_lines(lines):
        if tokens := _TOKEN.findall(line):
            yield [unescape(token) for token in tokens]


def write_tokens(entries: Iterable[Entry]) -> Iterator[str]:
    return (" ".join(map(escape, tokens)) + "\n" for e in entries if (tokens := e.tokens()))


def sentence_lines(lines: Iterable[str], gap: str = "") -> Iterator[str]:
    """Put each sentence that `<s>` and `</s>` mark on one line, without them, and then a `gap`.

    The marks count only on a line that begins with one, or within a marked sentence.
    """
    held: list[str] = []
    is_open = False
    for line in lines:
        if not (is_open or SENTENCE_MARK.match(line.lstrip())):
            yield line
            continue
        marks = SENTENCE_MARK.findall(line)
        *closed, rest = SENTENCE_MARK.split(line)
        for piece in closed:
            if sentence := " ".join([*held, piece.strip(SPACE)]).strip(SPACE):
                yield from filter(None, [sentence + "\n", gap])
            held = []
        is_open = not marks or marks[-1][1] != "/"
        if is_open:
            held.append(rest.strip(SPACE))
        elif rest.strip(SPACE):
            yield rest
    if held:
        yield " ".join(held) + "\n"


def read_text(
    lines: Iterable[str],
    options: TextOptions = TextOptions(),
    report: Report | None = None,
) -> Iterator[list[str]]:
    """Yield the tokens of each sentence, and report characters that do not stay as typed."""
    # These are imported late, because their patterns take a while to compile.
    from parser_core.formats.running_text.paragraphs import paragraphs
    from parser_core.formats.running_text.sentences import sentences
    from parser_core.formats.running_text.tokens import Tokeniser

    language, report = language_of(options.language), report or Report()
    tokeniser = Tokeniser(
        language, options.hyphens, report, options.cuts_clitics, options.whole_clitics
    )
    for paragraph in paragraphs(sentence_lines(lines, "\n"), language, options.known_words, report):
        yield from sentences(paragraph, tokeniser)
