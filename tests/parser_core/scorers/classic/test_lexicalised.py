"""The model is stated again here, top down over whole phrases, and counted in dictionaries."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest

from parser_core.scorers.forest.backbone import PHRASE, TAG
from parser_core.scorers.lexicalised.grammar import LexicalisedGrammar
from tests.parser_core.scorers.classic.derivations import SEEDS, quiet, tiny


def family(backbone, node):
    """A phrase's head child, and its sisters on the right and on the left, from the head out."""
    side = backbone.rules[node.rule, 4]
    core = node.children[side]
    is_run = backbone.symbols[core.symbol][0] not in (TAG, PHRASE)
    head, sides = family(backbone, core) if is_run else (core, ([], []))
    sides[side].extend(node.children[:1] if side else node.children[1:])
    return head, sides


def leaf_of(backbone, node):
    return leaf_of(backbone, family(backbone, node)[0]) if node.children else node


def events(case, root, tokens, verbs):
    """Each is four levels of context, an outcome, and what it backs off to in the end."""
    backbone, even = case.backbone, 1 / len(case.backbone.symbols)

    def headed(place, head, word, symbol, leaf):
        if leaf.symbol != symbol:
            yield (("tag", symbol), place, head, word), leaf.symbol, 0.02
        yield (("word", leaf.symbol, symbol), place, head, word), tokens[leaf.start], leaf

    yield from headed(None, None, None, 0, leaf_of(backbone, root))
    for node in root.walk():
        if backbone.symbols[node.symbol][0] != PHRASE:
            continue
        (head, sides), leaf = family(backbone, node), leaf_of(backbone, node)
        chain, word = backbone.rules[node.rule, 3], tokens[leaf.start]
        label = backbone.chains[chain][-1] if chain >= 0 else ""
        yield (("chain", node.symbol), leaf.symbol, word, 0), chain, even
        yield (("head", label), leaf.symbol, word, 0), head.symbol, even
        for left, sisters in enumerate(sides):
            for before, sister in zip([None, *sisters], [*sisters, None], strict=True):
                inner = before or head
                gap = tokens[inner.start : leaf.start] if left else tokens[leaf.end : inner.end]
                distance = bool(verbs & {*gap}), "," in gap
                general = "sister", label, left, before and before.symbol
                context = general, (head.symbol, distance), leaf.symbol, word
                yield context, sister and sister.symbol, even
                if sister:
                    given = (label, left), (head.symbol, leaf.symbol), word
                    yield from headed(*given, sister.symbol, leaf_of(backbone, sister))


@pytest.mark.parametrize("seed", SEEDS)
def test_inside_and_outside_sum_over_every_headed_tree(seed):
    case, counts = tiny(seed), defaultdict(Counter)
    arrays = LexicalisedGrammar.learn(case.treebank, quiet).arrays
    verbs = {word for word, verb in zip(case.backbone.words, arrays["verbs"], strict=True) if verb}
    for root in case.gold():
        for context, outcome, _ in events(case, root, case.treebank.forest.tokens, verbs):
            for level in range(1, 5):
                counts[context[:level]][outcome] += 1

    def chance(context, outcome, prior):
        belief = prior if isinstance(prior, float) else case.emission(prior)
        for seen in filter(None, (counts[context[:level]] for level in range(1, 5))):
            trust = seen.total() / (seen.total() + 5 * len(seen))
            belief = trust * seen[outcome] / seen.total() + (1 - trust) * belief
        return belief

    total, posteriors = case.sums(
        lambda root: math.prod(chance(*one) for one in events(case, root, case.tokens, verbs))
    )
    grammar = LexicalisedGrammar(case.backbone, arrays)
    exact, pruned = grammar.sums(case.forest, np.inf), grammar.sums(case.forest)
    assert exact.log_total == pytest.approx(total)
    assert exact.posteriors == pytest.approx(posteriors)
    assert pruned.posteriors == pytest.approx(posteriors, abs=0.05)
