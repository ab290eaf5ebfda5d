"""Normalising a token's spelling, and the clues that it gives to an unknown word, in any script."""

from __future__ import annotations

import unicodedata
from functools import lru_cache
from itertools import groupby

from parser_core.trees import unescape

LONGEST_ENDING = 4

# Spellings of one character that differ between treebanks and keyboards.
_SAME = {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}", "``": '"', "''": '"'}
_QUOTES = str.maketrans("“”‘’", "\"\"''")
_MARKS = {"`": "'", "---": "--"}
_LETTERS = str.maketrans({"—": "--", "–": "--", "―": "--", "‐": "-", "‑": "-", "…": "..."})


@lru_cache(maxsize=10_000)
def one_spelling(token: str) -> str:
    """Map the Penn and the typographic spellings of quotes, dashes and brackets to one form."""
    return normalise(_MARKS.get(token, token)).translate(_LETTERS)


def normalise(token: str) -> str:
    """Normalise brackets and quotes, but not dashes. Older stored models depend on exactly this."""
    token = unescape(_SAME.get(token, token)).translate(_QUOTES)
    return unicodedata.normalize("NFC", token)


def clues(word: str) -> list[tuple[str, str]]:
    """List a word's `(shape, ending)` pairs, from the most general to the most telling."""
    classes = [name for name, _ in groupby(map(unicodedata.category, word))]
    shape = classes[0] + "".join(sorted(set(classes[1:])))
    lengths = range(1, min(len(word), LONGEST_ENDING) + 1)
    endings = [(shape, word[-length:].casefold()) for length in lengths]
    return [("", ""), (classes[0] + "*", ""), (shape, ""), *endings]
