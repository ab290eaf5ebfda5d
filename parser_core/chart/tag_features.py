"""The re-ranker's second table of features, which see the parts of tags and the ends of words.

A rich tag set has too many tags to learn each one alone. So a tag such as `NS-A` is also seen as
its *class* `NS`, its *inflection* `A` and its *initial* `N`. That lets a few trees teach agreement
and government, and which kinds of word begin and end each phrase.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from parser_core.chart.hashing import text_hash
from parser_core.trees import Constituent

FACTS = """
nothing parent sister_class sister_initial has_sister previous_class previous_inflection
previous_initial previous_word word second_word ending long_ending capital is_first first_class
first_initial second_initial label class inflection is_last length last_word next_word last_class
last_initial next_class next_inflection next_initial ends_agree next_agrees verbs marks
"""
# A model file's weights rest on these two lists, which must stay of one length.
FOR_TAGS = """
class parent sister_class is_last
inflection previous_inflection has_sister
inflection previous_word
inflection ending
class ending
label long_ending
class capital is_first
class word
class previous_class
inflection next_inflection is_last
class next_class
label word next_word
"""
FOR_PHRASES = """
class parent sister_initial is_last
class first_initial last_initial next_initial
class parent previous_initial first_initial
class parent first_class
class last_class next_class
class ends_agree last_initial length
class next_agrees next_initial
class parent verbs
class first_initial second_initial length
class word second_word
class last_word next_word
class parent marks is_last
"""


class TagParts(NamedTuple):
    """The hashes of a tag's parts."""

    word_class: int
    inflection: int
    initial: int


class Spellings(NamedTuple):
    """What these features read of a sentence. Lists by token end with a blank, as in `Words`.

    `verbs` and `marks` count, before each position, the tags that begin with V and the punctuation.
    """

    tags: list[TagParts]
    endings: list[tuple[int, int, bool]]  # of two letters and of three, and whether it is capital
    verbs: list[int]
    marks: list[int]

    @classmethod
    def of(cls, tokens: Sequence[str], tags: Sequence[str]) -> Spellings:
        return cls(
            [*map(_parts, (*tags, ""))],
            [*map(_endings, (*tokens, ""))],
            [0, *accumulate(int(tag[:1] == "V") for tag in tags)],
            [0, *accumulate(int(not token[:1].isalnum()) for token in tokens)],
        )


def facts_about(
    forms: list[int],
    spellings: Spellings,
    parent: Constituent,
    sister: str,
    previous_tag: str,
    rivals: Sequence[Constituent],
) -> list[tuple[int, ...]]:
    """Return the `FACTS` of each rival. `sister` is the label to their left, if there is one."""
    (tags, endings, verbs, marks), start = spellings, rivals[0].start
    left, first = _parts(sister), tags[start]
    context = (
        *(0, text_hash(parent.label), left.word_class, left.initial, bool(sister)),
        *(*_parts(previous_tag), forms[start - 1], forms[start], forms[start + 1]),
        *(*endings[start], start == 0, first.word_class, first.initial, tags[start + 1].initial),
    )
    rows: list[tuple[int, ...]] = []
    for label, _, end, _ in rivals:
        last, following = tags[end - 1], tags[end]
        row = (
            *(*context, text_hash(label), *_parts(label)[:2], end == parent.end),
            *(min(end - start, 3), forms[end - 1], forms[end], last.word_class, last.initial),
            *following,
            *(first.inflection == last.inflection, following.inflection == last.inflection),
            *(min(verbs[end] - verbs[start], 2), min(marks[end] - marks[start], 2)),
        )
        rows.append(row)
    return rows


@lru_cache(maxsize=10_000)
def _parts(label: str) -> TagParts:
    word_class, _, inflection = label.partition("-")
    return TagParts(*map(text_hash, (word_class or label, inflection, label[:1])))


@lru_cache(maxsize=50_000)
def _endings(token: str) -> tuple[int, int, bool]:
    folded = token.casefold()
    return text_hash(folded[-2:]), text_hash(folded[-3:]), token[:1].isupper()
