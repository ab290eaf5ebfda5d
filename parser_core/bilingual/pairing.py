"""Checking that a translation, or a dependency file, has one sentence for each of the text's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from parser_core.formats import Conllu
from parser_core.trees import InputError, difference, excerpt

_CLEARLY = 0.5
_MOST_EXTRA = 1000
_Sentences = Sequence[Sequence[str]]
_Sentence = TypeVar("_Sentence")


def read_beside(text: _Sentences, sentences: Iterable[_Sentence], name: str) -> list[_Sentence]:
    """Read a file that should match the text, refusing it as soon as it is clearly too long.

    One that is only a little too long is returned, so that a check can say where the two part.
    """
    most = len(text) + _MOST_EXTRA
    if len(found := list(islice(sentences, most + 1))) > most:
        raise InputError(
            f"{name} has over {most:,} sentences, but the text has {len(text):,}. "
            "Give one for each, in order."
        )
    return found


def check_paired(text: _Sentences, translation: _Sentences, name: str) -> None:
    """Refuse a translation, in the file `name`, that has too many or too few sentences."""
    if len(text) == len(translation):
        return
    hint = ""
    if (at := _parting(text, translation)) < min(len(text), len(translation)):
        pair = f"{excerpt(text[at])} beside {excerpt(translation[at])}"
        hint = f"By their lengths, they part at sentence {at + 1:,}: {pair}. "
    raise _unequal(text, translation, name, hint)


def check_same_tokens(text: _Sentences, dependencies: Sequence[Conllu], name: str) -> None:
    for number, (tokens, given) in enumerate(zip(text, dependencies, strict=False), 1):
        if Conllu.key_of(tokens) != given.key:
            raise InputError(
                f"{name} parts from the text at sentence {number:,}, {excerpt(tokens)}: its "
                f"{difference(Conllu.key_of(tokens), given.key)}. Give dependencies over the same "
                "tokens, in the same order."
            )
    if len(text) != len(dependencies):
        raise _unequal(text, [one.tokens for one in dependencies], name)


def _unequal(text: _Sentences, other: _Sentences, name: str, hint: str = "") -> InputError:
    if not other:
        return InputError(f"{name} has no sentences. Give one for each of the text's.")
    shared = min(len(text), len(other))
    extra = max(text, other, key=len)[shared]
    return InputError(
        f"{name} has {len(other):,} sentences, but the text has {len(text):,}. {hint}"
        f"Sentence {shared + 1:,}, {excerpt(extra)}, has no partner. Give one for each, in order."
    )


def _parting(text: _Sentences, translation: _Sentences) -> int:
    """Guess by their lengths where the longer text has its extra sentences, if in one place."""
    fewer, more = (
        np.log([len(" ".join(one)) + 10 for one in side])
        for side in sorted((text, translation), key=len)
    )
    if not (size := len(fewer)):
        return 0
    fewer += more.mean() - fewer.mean()
    before, after = abs(fewer - more[:size]), abs(fewer - more[-size:])
    costs = np.append(0, np.cumsum(before - after))
    return int(costs.argmin()) if costs.min() < costs[-1] - _CLEARLY else size
