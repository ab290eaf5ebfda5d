"""Choosing a varied batch of sentences from a ranking, in the app and in the replay alike."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeVar

from parser_core.selection.pool import Tokens, bigrams_in
from parser_core.selection.strategies import Ranked, Strategy, first_worth, worth_of

NEAR_DUPLICATE = 0.5
"""Two sentences are near-duplicates if they share this much of their bigrams (Jaccard)."""

TOP, STALEST = 300, 2000
"""After the model has learnt, this many sentences are measured again.

The first number is from the top of the ranking, where the next batches will come from. The second
is from the sentences whose measures are oldest.
"""

_Item = TypeVar("_Item")


def in_batch_order(
    strategy: Strategy, ranked: Sequence[tuple[_Item, Tokens, Ranked]]
) -> Iterator[_Item]:
    """Yield the items greedily, so that any first few of them make a good batch.

    The best comes first, but a word or a bigram is worth less once an earlier pick has it.
    Near-duplicates of earlier picks come last.
    """
    # A pick can only lower the others' scores, so only the one on top is worked out again.
    heap = sorted((-own.score, at) for at, (_, _, own) in enumerate(ranked))
    picked, pairs, passed_over = Counter[str](), list[set[tuple[str, str]]](), []
    while heap:
        _, at = heapq.heappop(heap)
        item, tokens, (score, _, terms) = ranked[at]
        score += worth_of(terms, picked) - sum(map(first_worth, terms))
        if heap and (-score, at) > heap[0]:
            heapq.heappush(heap, (-score, at))
        elif strategy.is_varied and _is_like_any(own := _neighbours(tokens), pairs):
            passed_over.append(item)
        else:
            pairs += [own] if strategy.is_varied else []
            picked.update([*tokens, *bigrams_in(tokens)])
            yield item
    yield from passed_over


def _neighbours(tokens: Tokens) -> set[tuple[str, str]]:
    words = ["", *("0" if token.isdigit() else token.casefold() for token in tokens), ""]
    return set(zip(words, words[1:], strict=False))  # noqa: RUF007


def _is_like_any(own: set[tuple[str, str]], others: list[set[tuple[str, str]]]) -> bool:
    return any(len(own & other) >= NEAR_DUPLICATE * len(own | other) for other in others)
