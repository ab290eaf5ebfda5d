"""Deciding whether a full stop belongs to the word before it, and whether it ends a sentence."""

from __future__ import annotations

from enum import Enum, auto

import regex

from parser_core.formats.running_text.languages import Language
from parser_core.formats.running_text.word_lists import (
    AFTER_GERMAN_ORDINALS,
    BEFORE_GERMAN_ORDINALS,
)

_DOTTED = regex.compile(r"(?:\p{L}{1,2}\p{M}*\.-?){1,9}\p{L}{1,2}\p{M}*")
_ORDINAL = regex.compile(r"\d{1,3}(?:\.\d{1,2})?|[IVX]{1,5}")
_ITEM = regex.compile(r"\d{1,2}(?:\.\d{1,2}){0,4}|[IVX]{1,4}|[a-zA-H]")
_VOWELLESS = regex.compile("[b-df-hj-np-tv-xz]{2,5}")
_NEXT = regex.compile(r"""[ "'\p{Pi}\p{Pf}\p{Ps}\p{Pe}]{0,6}(\w{1,40}|.?)(\.?)""")
_PREVIOUS = regex.compile(r"(?r)(\w{1,40})\.? ")
_BEFORE_ORDINALS = frozenset(BEFORE_GERMAN_ORDINALS.split())
_AFTER_ORDINALS = frozenset(AFTER_GERMAN_ORDINALS.split())
_SELDOM_BEFORE_NAMES = ("etc", "J.-C")
# These languages write an ordinal with a full stop, and give nouns no capital.
_WITH_ORDINALS = {
    "cs",
    "da",
    "et",
    "fi",
    "hr",
    "hu",
    "is",
    "lv",
    "nb",
    "nn",
    "no",
    "pl",
    "sk",
    "sl",
}


class Stop(Enum):
    APART = auto()
    """The full stop is a token of its own."""
    ABBREVIATION = auto()
    """The full stop is part of the word, and the sentence goes on."""
    BOTH = auto()
    """The full stop is part of the word, and also ends the sentence."""


def stop_after(text: str, start: int, end: int, language: Language, first: bool) -> Stop:
    """Classify the full stop at `text[end]`. `first` says that the word opens its sentence."""
    word = text[start:end]
    found = _NEXT.match(text, end + 1)
    assert found
    following, initial = found[1], bool(found[2]) and len(found[1]) == 1
    new = not following or following in "¿¡" or (language.is_starter(following) and not initial)
    before = _PREVIOUS.match(text, max(0, start - 45), start)
    previous = before[1] if before else ""

    if word in language.titles and len(word) > 1:
        return Stop.ABBREVIATION
    if first and following and _ITEM.fullmatch(word):
        return Stop.ABBREVIATION
    if len(word) == 1 and word.lower() != word.upper():
        if new or (word == "I" and not initial and language.may_be("en") and following.istitle()):
            regnal = word in "IVX" and language.code == "de" and previous.istitle()
            return Stop.BOTH if regnal or len(previous) == 1 else Stop.APART
        if word.isupper() or initial or word in language.abbreviations or not following.istitle():
            return Stop.ABBREVIATION
        return Stop.ABBREVIATION if word in "cnsuv" else Stop.APART  # c., v. Chr., s. Anhang
    if is_abbreviation(word, language):
        final = new or (word in _SELDOM_BEFORE_NAMES and following[0].isupper())
        return Stop.BOTH if final else Stop.ABBREVIATION
    if word in language.before_numbers and (
        following[:1].isdigit() or (word.istitle() and following.islower() and not first)
    ):
        return Stop.ABBREVIATION
    if _ORDINAL.fullmatch(word) and _is_ordinal(previous, following, new, language):
        return Stop.ABBREVIATION
    goes_on = text.startswith((",", ";"), end + 1)
    if goes_on or (following.islower() and _VOWELLESS.fullmatch(word)):
        return Stop.ABBREVIATION
    return Stop.APART


def is_abbreviation(word: str, language: Language) -> bool:
    last = word.rpartition("-")[2]
    return (
        last in language.abbreviations or last in language.titles or bool(_DOTTED.fullmatch(word))
    )


def _is_ordinal(previous: str, following: str, new: bool, language: Language) -> bool:
    if language.code == "de":
        return not new or (bool(following) and previous.lower() in _BEFORE_ORDINALS)
    if not language.code and not new:
        return (
            following in _AFTER_ORDINALS
            or previous.lower() in _BEFORE_ORDINALS
            or following.islower()
        )
    return language.code in _WITH_ORDINALS and following.islower()
