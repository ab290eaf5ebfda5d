"""Undoing the layout of a page: wrapped lines, broken words, ligatures and invisible characters."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Iterable, Iterator

import regex

from parser_core.formats.report import Report
from parser_core.formats.running_text import unspaced
from parser_core.formats.running_text.full_stops import is_abbreviation
from parser_core.formats.running_text.languages import Language
from parser_core.formats.running_text.sentences import END_MARK
from parser_core.formats.running_text.tokens import NO_BREAK_SPACES

MENDED = "Words broken at the end of a line, joined without the hyphen"
LIGATURES = "Ligatures such as ﬁ, spelt out"
INVISIBLE = "Soft hyphens and other invisible characters, left out"

_SOFT_HYPHEN = "\u00ad"
_LIGATURE = regex.compile("[\ufb00-\ufb06]")
_INVISIBLE = regex.compile(
    r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u00ad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
)
_SPACES = regex.compile(rf"(?!(?<=\d)[{NO_BREAK_SPACES}]\d)[\s\x1c-\x1f\u200b]+")
_UNSPACED = regex.compile(rf"[{unspaced.LETTER}\u3000-\u303f\uff00-\uff65]", regex.VERSION1)
_CLOSERS = r"""[ "'\p{Pi}\p{Pf}\p{Pe}]{0,4}"""
_FINISHED = regex.compile(rf"(?r)([\w.\-]{{0,20}})({END_MARK})({_CLOSERS})")
_HAS_END = regex.compile(END_MARK)
_PUNCTUATED = regex.compile(rf"{END_MARK}|[,;，、،]")
_BROKEN = regex.compile(r"(?r)(\w{1,40})[\-\u2010]")
_WORD = regex.compile(r"\w+(?:-\w+)?")
_START = regex.compile(r"""["'\p{Pi}\p{Ps}]{0,3}(\w{0,40})""")
_BULLET = regex.compile(r"[•◦▪‣●■*#]|[\-–—] \p{Lu}|\(?\d{1,2}[.)] \p{Lu}|\(?[a-z]\) ")
_CONJUNCTIONS = frozenset({"and", "or", "und", "oder", "bzw", "sowie", "og", "och", "eller", "ou"})
_BEFORE_A_HYPHEN = frozenset({"well", "self", "half", "twenty", "thirty", "forty", "fifty"})
# These widths of a line are in columns, of which a Chinese character takes two.
_NARROW, _WIDE, _WIDEST = 30, 50, 200
_MOST_LINES_WITHOUT_PUNCTUATION = 8


def paragraphs(
    lines: Iterable[str], language: Language, known: Container[str], report: Report
) -> Iterator[str]:
    """Yield each paragraph as one line.

    `known` holds words in lower case, which help to tell a broken word from a compound.
    """
    seen: set[str] = set()
    for group in _groups(_tidied(lines, report), language):
        seen.update(_WORD.findall(" ".join(group).lower()))
        pieces = []
        for line, following in zip(group, [*group[1:], ""], strict=True):
            if line.endswith(_SOFT_HYPHEN):
                pieces.append(line[:-1])
            elif following and (broken := _BROKEN.match(line)):
                pieces.append(_mended(line, broken[1], _start(following), (seen, known), report))
            elif _UNSPACED.match(line[-1]) and _UNSPACED.match(following):
                pieces.append(line)
            else:
                pieces.append(line + " ")
        yield "".join(pieces).strip()


def _tidied(lines: Iterable[str], report: Report) -> Iterator[str]:
    """Spell out ligatures and drop invisible characters, except a soft hyphen that ends a line."""
    for line in lines:
        for part in line.replace("\u2029", "\u2028\u2028").split("\u2028"):
            soft = part.rstrip().endswith(_SOFT_HYPHEN)
            part, count = _INVISIBLE.subn("", part)
            report.count(INVISIBLE, count + part.count("\u200b"))
            part, count = _LIGATURE.subn(lambda one: unicodedata.normalize("NFKC", one[0]), part)
            report.count(LIGATURES, count)
            part = (" ".join(part.split()) if part.isascii() else _SPACES.sub(" ", part)).strip()
            yield part + _SOFT_HYPHEN if soft and part else part


def _mended(
    line: str, first: str, second: str, sources: tuple[Container[str], ...], report: Report
) -> str:
    """Return a line that ends in `first` and a hyphen, ready to be joined to the next."""

    def is_word(word: str) -> bool:
        return any(word.lower() in source for source in sources)

    if second in _CONJUNCTIONS and not is_word(first + second):
        return line + " "
    if not first.isalpha() or not (second[:1].islower() or (first + second).isupper()):
        return line
    compound = (
        is_word(f"{first}-{second}")
        or first.lower() in _BEFORE_A_HYPHEN
        or (first.isupper() and second.islower())
        or (
            min(len(first), len(second)) > 3
            and first.lower() in sources[-1]
            and second in sources[-1]
        )
    )
    if compound and not is_word(first + second):
        return line
    report.count(MENDED)
    return line[:-1]


def _groups(lines: Iterable[str], language: Language) -> Iterator[list[str]]:
    """Yield the lines of each paragraph."""
    held: list[str] = []
    listed = False  # the line before these was a sentence by itself
    bare = 0  # how many lines in a row have had no punctuation
    for line in lines:
        bare = bare + 1 if line and not _PUNCTUATED.search(line) else 0
        if bare > _MOST_LINES_WITHOUT_PUNCTUATION:
            # This is a list, a transcript or sentences without their marks, rather than prose.
            prose = held[:-_MOST_LINES_WITHOUT_PUNCTUATION]
            yield from filter(None, [prose, *([one] for one in held[len(prose) :])])
            held = []
        elif held and not (line and _is_wrapped(held, line, language, listed)):
            listed = bool(line) and len(held) == 1 and bool(_FINISHED.match(held[0]))
            yield held
            held = []
        if line:
            held.append(line)
    if held:
        yield held


def _is_wrapped(held: list[str], line: str, language: Language, listed: bool) -> bool:
    """Say whether `line` continues the paragraph of the lines that are held."""
    last, first_word, alone = held[-1], _start(line), len(held) == 1
    if last.endswith(_SOFT_HYPHEN) or _BROKEN.match(last) or line[0] in "»”)」』，。":
        return not (line[0] == "»" and line[1:2].isalpha() and _FINISHED.match(last))
    if finished := _FINISHED.match(last):
        word, mark, closers = finished.groups()
        if word in language.titles:
            return True
        doubtful = len(word) <= 3 or is_abbreviation(word, language) or (closers and mark != ".")
        return not (listed and alone) and (
            line[0].islower() or bool(doubtful and (not alone or _columns(last) >= _WIDE))
        )
    if _BULLET.match(line) and not (not alone and line[0].isdigit() and last[-1].isalpha()):
        return False
    if first_word[:1].islower():
        return not (alone and last.islower() and not _PUNCTUATED.search(last + line))
    width = _columns(last)
    if last.rpartition(" ")[2] in language.unfinished or (last[-1] in ",，、،" and width > _NARROW):
        return True
    if not alone:
        return width >= 0.6 * _columns(held[-2])
    if width > _WIDEST or _columns(line) > max(2 * width, _WIDEST / 2):
        return False
    if _HAS_END.search(last, 8):  # a sentence has begun on it, after more than a heading's number
        return width >= _NARROW
    if _is_title(last) or (language.is_starter(first_word) and first_word != "I"):
        return False
    caseless = first_word.lower() == first_word.upper()
    return width >= _WIDE or (caseless and width >= max(_NARROW, 0.85 * _columns(line)))


def _is_title(line: str) -> bool:
    long_words = [word for word in _WORD.findall(line) if len(word) > 4 and word[0].isalpha()]
    return bool(long_words) and all(word[0].isupper() for word in long_words)


def _start(line: str) -> str:
    found = _START.match(line)
    assert found
    return found[1]


def _columns(line: str) -> int:
    shown = line[: 2 * _WIDEST + 1]
    if shown.isascii():
        return len(shown)
    return len(shown) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in shown)
