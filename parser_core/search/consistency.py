"""The same words, between the same two neighbours, analysed in more than one way.

These are the variation n-grams of Dickinson and Meurers (2003).
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.trees import Tree, chains_by_span

LONGEST = 40
EXAMPLES = 5


class Variant(NamedTuple):
    """One analysis of some words. `labels` are from the top down, and blank for no phrase. Each
    example is a sentence's key and the token at which the words start."""

    labels: str
    times: int
    examples: list[tuple[int, int]]


class Variation(NamedTuple):
    """Some words between two neighbours, with their analyses, the commonest first. A blank
    neighbour is the edge of the sentence."""

    before: str
    words: list[str]
    after: str
    variants: list[Variant]


def variations(trees: Iterable[tuple[int, Tree]]) -> Iterator[Variation]:
    """Find every variation in trees that are given with their keys.

    The treebank is held as one array of word numbers. Windows grow a word at a time, and only those
    that occur more than once go on growing.
    """
    words, analyses = {"": 0}, {"": 0}
    text, keys, firsts = array("q", [0]), array("q"), array("q")
    found: dict[int, array[int]] = defaultdict(lambda: array("q"))  # starts and analyses, in turn
    for key, tree in trees:
        keys.append(key)
        firsts.append(len(text))
        chains = chains_by_span(tree.constituents)
        chains |= {
            n.span: (*chains.get(n.span, ()), n.label) for n in tree.constituents if n.is_tag
        }
        for (start, end), chain in chains.items():
            analysis = analyses.setdefault(" ".join(chain), len(analyses))
            found[end - start].extend((len(text) + start, analysis))
        text.extend([*(words.setdefault(token, len(words)) for token in tree.tokens), 0])
    corpus, spellings, names = np.array(text), list(words), list(analyses)

    def variant(analysis: int, places: NDArray[np.intp]) -> Variant:
        sentences = np.searchsorted(firsts, places[:EXAMPLES], "right") - 1
        pairs = zip(sentences.tolist(), places.tolist(), strict=False)
        return Variant(names[analysis], len(places), [(keys[n], at - firsts[n]) for n, at in pairs])

    starts = np.flatnonzero(corpus)
    windows = np.unique(corpus[starts - 1] * len(words) + corpus[starts], return_inverse=True)[1]
    for length in range(1, LONGEST + 1):
        grown = windows * len(words) + corpus[starts + length]
        _, windows, times = np.unique(grown, return_inverse=True, return_counts=True)
        starts, windows = starts[times[windows] > 1], windows[times[windows] > 1]
        labelled = np.zeros(len(corpus), np.intp)
        labelled[np.array(found[length][::2], np.intp)] = found[length][1::2]
        for places in _varying(starts, windows, labelled[starts]):
            own = labelled[places]
            variants = [variant(one, places[own == one]) for one in np.unique(own).tolist()]
            variants.sort(key=lambda one: -one.times)
            before, *nucleus, after = (spellings[n] for n in corpus[places[0] - 1 :][: length + 2])
            yield Variation(before, nucleus, after, variants)
        inside = corpus[starts + length] != 0
        starts, windows = starts[inside], windows[inside]


def _varying(
    starts: NDArray[np.intp], windows: NDArray[np.intp], analyses: NDArray[np.intp]
) -> list[NDArray[np.intp]]:
    """Return the places of each window that has more than one analysis."""
    some = np.zeros(windows.max(initial=0) + 1, np.intp)
    some[windows] = analyses
    chosen = np.flatnonzero(np.isin(windows, windows[some[windows] != analyses]))
    chosen = chosen[np.argsort(windows[chosen], kind="stable")]
    groups = np.split(starts[chosen], np.flatnonzero(np.diff(windows[chosen])) + 1)
    return groups if len(chosen) else []
