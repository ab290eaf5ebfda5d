"""Cutting words at hyphens. Treebanks differ in this, so a model's vocabulary decides."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

HYPHENS = "-\u2010\u2011"
_HYPHEN = re.compile(f"([{HYPHENS}])")
_INNER_HYPHEN = re.compile(rf"\w[{HYPHENS}]\w")
# The affixes that the Penn guidelines have kept on their word since OntoNotes.
_ENGLISH_PREFIXES = """
    a anti arch be bi bio co counter cross cyber de e eco ex extra inter intra macro mega micro mid
    mini multi neo non over pan para peri post pre pro pseudo quasi re semi sub super tri u ultra un
    uni vice x
"""
_ENGLISH_SUFFIXES = "esque ette fest fold gate itis less most wise"
_FEWEST_EXAMPLES = 3


@dataclass(frozen=True)
class Hyphens:
    """A convention for hyphens.

    With `cut`, a hyphen is a token, except in `words` and beside `prefixes` and `suffixes`.
    """

    cut: bool = False
    prefixes: frozenset[str] = frozenset()
    suffixes: frozenset[str] = frozenset()
    words: frozenset[str] = field(default=frozenset(), repr=False)
    in_numbers: bool = True

    def pieces(self, word: str) -> list[str]:
        if not self.cut or word.lower() in self.words:
            return [word]
        parts = _HYPHEN.split(word)
        pieces, start = [], 0
        for at in range(1, len(parts), 2):
            left, right = parts[at - 1].lower(), parts[at + 1].lower()
            affix = (left in self.prefixes and start == at - 1 and (at == 1 or len(left) > 1)) or (
                right in self.suffixes
            )
            if not affix and (self.in_numbers or not (left.isdigit() and right.isdigit())):
                pieces += ["".join(parts[start:at]), parts[at]]
                start = at + 1
        return [piece for piece in (*pieces, "".join(parts[start:])) if piece]


def usual_hyphens(language: str) -> Hyphens:
    """Return the convention of a language's UD treebanks. Most keep hyphenated words whole."""
    if language == "en":
        prefixes, suffixes = _ENGLISH_PREFIXES.split(), _ENGLISH_SUFFIXES.split()
        return Hyphens(True, frozenset(prefixes), frozenset(suffixes), frozenset({"wi-fi"}))
    return Hyphens(cut=language == "de", in_numbers=False)


def learnt_hyphens(vocabulary: Mapping[str, float]) -> Hyphens | None:
    """Infer the convention from a treebank's word counts, or return None if they do not show it."""
    counts: dict[str, float] = defaultdict(float)
    for word, count in vocabulary.items():
        counts[word.lower()] += count
    whole = {word: count for word, count in counts.items() if _INNER_HYPHEN.search(word)}
    apart = sum(counts[hyphen] for hyphen in HYPHENS)
    if not whole and not apart:
        return None
    # Trees that keep words whole still have hyphens apart, as dashes, but fewer of them.
    if apart <= sum(whole.values()):
        return Hyphens()
    firsts: dict[str, float] = defaultdict(float)
    lasts: dict[str, float] = defaultdict(float)
    for word, count in whole.items():
        parts = _HYPHEN.split(word)
        firsts[parts[0]] += count
        lasts[parts[-1]] += count

    def affixes(bound: dict[str, float]) -> frozenset[str]:
        return frozenset(p for p, n in bound.items() if n >= _FEWEST_EXAMPLES and n > counts[p])

    return Hyphens(True, affixes(firsts), affixes(lasts), frozenset(whole))
