"""What differs from language to language, found by BCP 47 code."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from parser_core.formats.running_text.word_lists import (
    OWN,
    SCHOLARLY,
    WORDS_IN_ANOTHER_LANGUAGE,
    WordLists,
)
from parser_core.trees import InputError

MAX_CODE_LENGTH = 35
LANGUAGES = {
    "ar": "Arabic",
    "ca": "Catalan",
    "zh": "Chinese",
    "cs": "Czech",
    "nl": "Dutch",
    "en": "English",
    "et": "Estonian",
    "fi": "Finnish",
    "fr": "French",
    "de": "German",
    "el": "Greek",
    "hi": "Hindi",
    "hu": "Hungarian",
    "is": "Icelandic",
    "it": "Italian",
    "ja": "Japanese",
    "lv": "Latvian",
    "lt": "Lithuanian",
    "pl": "Polish",
    "pt": "Portuguese",
    "ro": "Romanian",
    "ru": "Russian",
    "sk": "Slovak",
    "sl": "Slovenian",
    "es": "Spanish",
    "sv": "Swedish",
    "th": "Thai",
}
"""These languages are suggested. Any other code is accepted, and gets the general rules."""

_CODE = re.compile(r"(?:[a-z]{2,3}|x(?=-))(?:-[a-z0-9]{1,8})*", re.ASCII | re.IGNORECASE)
# BCP 47 wants the two-letter code where there is one, but linguists are used to ISO 639-3.
_SHORT = {"eng": "en", "deu": "de", "ger": "de", "fra": "fr", "fre": "fr", "spa": "es"}
_SHORT |= {"zho": "zh", "cmn": "zh", "jpn": "ja", "ita": "it", "isl": "is", "und": ""}
_ROMANCE = "[cdjlmns]|(?:jus|lors|puis|quoi)?qu"
_ITALIAN = "[cdlmnstv]|(?:da|de|ne|su|a|que)ll|un|quest|nessun|ciascun|senz|anch|dov|co[ms]"
_ELIDED = {
    "": f"(?:{_ROMANCE})['’](?=[aeiouyhàâéèêîôœ])",
    "fr": f"(?:{_ROMANCE}|[tç])['’](?=.)",
    "it": f"(?:{_ITALIAN})['’](?=.)",
    "ca": "[dlmnst]['’](?=.)",
}


@dataclass(frozen=True)
class Language:
    """The rules for one language, with its word lists as `WordLists` describes them.

    `code` is the primary subtag, or is empty for text in any language.
    """

    code: str
    titles: frozenset[str]
    abbreviations: frozenset[str]
    before_numbers: frozenset[str]
    starters: frozenset[str]
    unfinished: frozenset[str]
    elided: re.Pattern[str] | None
    """This matches a word that has lost its vowel to the next, as in *l'homme*."""

    def may_be(self, code: str) -> bool:
        return self.code in (code, "")

    def is_starter(self, word: str) -> bool:
        return word[:1].isupper() and word[0].lower() + word[1:] in self.starters


def check_language(code: str) -> str:
    """Check a language code and return it as it is stored. An empty one means any language."""
    code = code.strip().replace("_", "-")
    if code and (len(code) > MAX_CODE_LENGTH or not _CODE.fullmatch(code)):
        named = [short for short, name in LANGUAGES.items() if name.lower() == code.lower()]
        cure = f"Use {named[0]}." if named else "Use one from BCP 47, such as en, de or zh-Hant."
        raise InputError(f"{code[:50]!r} is not a language code. {cure}")
    return code


@lru_cache(maxsize=32)
def language_of(code: str) -> Language:
    primary = check_language(code).partition("-")[0].lower()
    primary = _SHORT.get(primary, primary)
    if not primary:
        lists = [*OWN.values(), _from_moses("ru"), _from_moses("hi")]
    else:
        lists = [OWN.get(primary) or _from_moses(primary)]
    titles, abbreviations, before_numbers, starters, unfinished = (
        frozenset(" ".join(words).split()) for words in zip(SCHOLARLY, *lists, strict=True)
    )
    if not primary:
        clashing = frozenset(WORDS_IN_ANOTHER_LANGUAGE.split())
        titles, abbreviations = titles - clashing, abbreviations - clashing
        before_numbers |= clashing
    return Language(
        primary,
        _with_capitals(titles) | {title.upper() for title in titles if title.istitle()},
        _with_capitals(abbreviations),
        _with_capitals(before_numbers),
        starters,
        unfinished,
        re.compile(_ELIDED[primary], re.IGNORECASE) if primary in _ELIDED else None,
    )


def _with_capitals(words: frozenset[str]) -> frozenset[str]:
    return words | {word[0].upper() + word[1:] for word in words}


def _from_moses(code: str) -> WordLists:
    """Return the abbreviations that the Moses toolkit knows. It has about forty languages."""
    # Importing it takes a third of a second, which commands that read no text need not pay.
    from sacremoses.corpus import NonbreakingPrefixes

    prefixes = NonbreakingPrefixes()
    lines = list(prefixes.words(code)) if code in prefixes.available_langs else []
    return WordLists(
        abbreviations=" ".join(line for line in lines if " " not in line),
        before_numbers=" ".join(line.split()[0] for line in lines if "#NUMERIC_ONLY#" in line),
    )
