"""`ippann benchmark projection`: how much of a text's structure its translation gives away."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

from ippann.cli.progress import counter, progress
from ippann.cli.treebanks import ready_model
from parser_core import InputError, Tree, bilingual
from parser_core.bilingual import BEAM, Estimator, Pair, parse
from parser_core.formats import Conllu, read_dependencies, sources
from parser_core.trees import Span

_TIMED_LENGTH, _TIMED_PAIRS = 30, 5


def benchmark(translation: Path, text: Path, model: str, encoder: str) -> None:
    """Print the figures for each half of the sentences. Settings were chosen on the odd ones."""
    theirs, ours = ([*read_dependencies(sources([path]), None)] for path in (translation, text))
    sentences, parser = [one.tokens for one in ours], ready_model(model)
    bilingual.check_paired(sentences, [one.tokens for one in theirs], str(translation))
    if not any(map(subtrees, ours[1::2])):
        raise InputError(f"{text} has too few subtrees. Give sentences with their dependencies.")
    trees = [parser.analyse(one.tokens).best() for one in progress(theirs, "Parsing")]
    figures = _seconds_for_a_pair(trees, sentences)  # which also compiles
    began = perf_counter()
    with counter("Aligning", (bilingual.PASSES + 1) * len(trees)) as bar:
        aligned = [*bilingual.align(trees, sentences, encoder, bar.update)]
    figures["seconds"] = perf_counter() - began
    found = {
        "projected": [{phrase[1:] for phrase in one.projection.phrases} for one in aligned],
        "by_position": [*map(_stretched, trees, map(len, sentences))],
    }
    for name, spans in found.items():
        figures[name] = share(ours[1::2], spans[1::2])
        figures[f"{name}_on_the_other_half"] = share(ours[::2], spans[::2])
    print(json.dumps(figures))


def subtrees(sentence: Conllu) -> set[Span]:
    """Return the spans of subtrees with no gap, except single words and the whole sentence."""
    places = {word.number: at for at, word in enumerate(sentence.words)}
    under = [{at} for at in places.values()]
    for at, word in enumerate(sentence.words):
        while (head := places.get(word.head)) is not None and at not in under[head]:
            under[head].add(at)
            word = sentence.words[head]
    spans = ((min(one), max(one) + 1, len(one)) for one in under)
    return {(start, end) for start, end, size in spans if 1 < size == end - start < len(under)}


def share(sentences: Sequence[Conllu], spans: Sequence[set[Span]]) -> float:
    wanted = [*map(subtrees, sentences)]
    return sum(map(len, map(set.intersection, wanted, spans))) / max(sum(map(len, wanted)), 1)


def _stretched(tree: Tree, length: int) -> set[Span]:
    ratio = length / len(tree.tokens)
    phrases = (node for node in tree.constituents if not node.is_tag)
    return {(round(node.start * ratio), round(node.end * ratio)) for node in phrases}


def _seconds_for_a_pair(trees: list[Tree], sentences: list[list[str]]) -> dict[str, float]:
    """Time inside and outside for the slowest of a few pairs, pruned and not, with no brackets."""
    pairs = [*map(Pair, (tree.tokens for tree in trees), sentences)]
    estimator = Estimator(pairs)
    gaps = [sum(abs(len(side) - _TIMED_LENGTH) for side in pair[:2]) for pair in pairs]
    timed = [*map(estimator.rules, sorted(range(len(gaps)), key=gaps.__getitem__)[:_TIMED_PAIRS])]
    for viterbi in (False, True):
        parse(timed[0], viterbi=viterbi)
    figures = {}
    for name, beam in (("seconds_for_30_words", BEAM), ("seconds_for_30_words_unpruned", None)):
        times = []
        for rules in timed:
            began = perf_counter()
            parse(rules, beam=beam)
            times.append(perf_counter() - began)
        figures[name] = max(times)
    return figures
