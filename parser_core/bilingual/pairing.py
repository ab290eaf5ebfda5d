"""Whether a translation has one sentence for each of the text's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from parser_core.trees import InputError, excerpt

_CLEARLY = 0.5
_Sentences = Sequence[Sequence[str]]


def check_paired(text: _Sentences, translation: _Sentences, name: str) -> None:
    """`name` is the translation's."""
    if len(text) == len(translation):
        return
    shared, parting = min(len(text), len(translation)), _parting(text, translation)
    extra = text[shared] if len(text) > shared else translation[shared]
    where = f"Sentence {shared + 1:,}, {excerpt(extra)}, has no partner."
    if parting < shared:
        where = (
            f"By their lengths, they part at sentence {parting + 1:,}: {excerpt(text[parting])} "
            f"beside {excerpt(translation[parting])}. {where}"
        )
    raise InputError(
        f"{name} has {len(translation):,} sentences, for {len(text):,}. {where} "
        "Give one for each, in the same order."
    )


def _parting(text: _Sentences, translation: _Sentences) -> int:
    """Where the longer has its extra sentences, if they are all in one place."""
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
