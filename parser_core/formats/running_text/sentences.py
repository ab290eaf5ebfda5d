"""Grouping a paragraph's tokens into sentences."""

from __future__ import annotations

from collections.abc import Iterator

import regex

from parser_core.formats.running_text.full_stops import Stop, stop_after
from parser_core.formats.running_text.tokens import Tokeniser

END_MARK = r"[\p{Sentence_Terminal}…།༎]"
_ENDS = regex.compile(rf"{END_MARK}[{END_MARK[1:-1]}\s]*+")
_WIDE_MARKS = "。｡！？"
# What stays with the sentence after its last mark. Quotation marks face either way, depending on
# the language, so the space around them decides.
_CLOSERS = r"""(?:
      [\p{Pe}”]
    | ["'’‘“»«›‹_*](?![\w\p{Ps}¿¡])
    | [»’](?<=[。！？].)
    | \s[\p{Pe}»›”](?![\w¿¡])
    | \s?\[\d{1,3}\] | [¹²³⁰⁴-⁹]
){0,9}+"""
_TAIL = regex.compile(rf"{_CLOSERS}(?P<space>\s*+)", regex.VERBOSE)
_FIRST_WORD = regex.compile(r"""[\s"'_*\p{Pi}\p{Pf}\p{Ps}\p{Pd}]{0,6}+(\w{1,40}|.?)""")
_GOES_ON = regex.compile(rf"[,;:，、；：،]|{END_MARK}(?![.…]|\s\.)")
_VERBS_OF_SAYING = "said|says|asked|asks|cried|shouted|replied|exclaimed|added|whispered|demanded"
_WHO_SAID_IT = regex.compile(
    rf"""
      (?:I|(?!(?:He|She|They|We|You|It|The)\b)(?:\p{{Lu}}\w{{1,20}}\.?[ ]){{0,2}}\p{{Lu}}\w{{1,20}})
      [ ](?:{_VERBS_OF_SAYING})(?:[ ]\w{{1,20}}ly)?[.,;]
    | [^。！？“”「」：:，]{{1,40}}(?:[说說问問称稱]|(?<![知街])道|表示|补充|補充)。
    | と(?![こてもにき])|って
    """,
    regex.VERBOSE,
)
_GREEK = regex.compile(r"\p{Greek}")
_LONGEST_ABBREVIATION = 5


def sentences(text: str, tokeniser: Tokeniser) -> Iterator[list[str]]:
    tokens: list[str] = []
    opened = 0  # where the sentence begins
    boundary: int | None = None  # where it ends, once that is known
    worded, quoted, taken = False, False, 0
    for start, end, is_word in tokeniser.spans(text):
        if end <= taken:
            continue
        if boundary is not None and start >= boundary:
            yield tokens
            tokens, opened, boundary, worded = [], start, None, False
        token = text[start:end]
        if token == '"':
            quoted = not quoted
        elif is_word and _is_lone_stop(text, end):
            stop = stop_after(text, start, end, tokeniser.language, first=not tokens)
            if stop is not Stop.APART:
                token, taken = token + ".", end + 1
            if stop is Stop.BOTH:
                boundary = _after_closers(text, taken, quoted)
        elif worded and boundary is None and _is_end_mark(text, start, end):
            boundary = _boundary(text, opened, tokens[-1], token, end, quoted)
        worded = worded or is_word or token[0].isalnum()
        tokens.append(token if token.isalnum() else _unspaced(token))
    if tokens:
        yield tokens


def _is_lone_stop(text: str, at: int) -> bool:
    return text.startswith(".", at) and not text.startswith(("..", ". . .", ".\u00a0."), at)


def _is_end_mark(text: str, start: int, end: int) -> bool:
    if text[start] in ";\u037e":  # the Greek question mark
        greek = start and _GREEK.match(text, start - 1) and _GREEK.match(text, end + 1)
        return bool(greek) and text[end + 1].isupper()
    return bool(_ENDS.fullmatch(text, start, end))


def _after_closers(text: str, at: int, quoted: bool) -> int:
    # With no spaces to go by, only counting tells whether a straight quotation mark closes.
    if text[at - 1] in _WIDE_MARKS and text.startswith(('"', "“", "‘"), at):
        if not (quoted and text[at] == '"'):
            return at
        at += 1
    tail = _TAIL.match(text, at)
    assert tail
    return tail.end()


def _boundary(text: str, opened: int, word: str, mark: str, end: int, quoted: bool) -> int | None:
    """Find where the next sentence begins, if the mark that stops at `end` ends this one."""
    at = _after_closers(text, end, quoted)
    closers, following = text[end:at].strip(), _first_word(text, at)
    if _GOES_ON.match(text, at) or "》" in closers:
        return None
    if closers and _WHO_SAID_IT.match(text, at) and mark != ".":
        return None
    if mark[0] == "…" or (mark[0] == "." and len(mark) > 1):
        capital = following[:1].isupper() and following != "I"
        return at if capital or following in ("¿", "¡") else None
    if mark[0] in ".!?" and following.isalpha() and following.islower():
        # A writer who uses capitals would have put one here.
        capitals = not _first_word(text, opened).islower()
        doubtful = mark != "." or closers or len(word) <= _LONGEST_ABBREVIATION
        return None if closers or (capitals and doubtful) else at
    return at


def _first_word(text: str, at: int) -> str:
    found = _FIRST_WORD.match(text, at)
    assert found
    return found[1]


def _unspaced(token: str) -> str:
    """Remove a token's plain spaces: *25 000* gets a no-break one, and *. . .* closes up."""
    return ("" if token[0] == "." else "\u00a0").join(token.split(" "))
