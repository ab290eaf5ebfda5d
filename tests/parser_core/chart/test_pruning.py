"""A chart pruned by its scorer, against every tree that avoids the pruned phrases."""

import math
from collections import defaultdict
from random import Random

import pytest

from parser_core import Analysis, Lock, Tree
from parser_core.chart import cell_of
from parser_core.chart.analysis import SPAN_FLOOR
from parser_core.trees import chains_by_span
from tests.parser_core.brute_force import satisfies
from tests.parser_core.chart.test_chart import Case


@pytest.mark.parametrize("seed", range(80))
def test_pruning_drops_only_unlikely_phrases_that_nobody_asked_for(seed):
    case, random = Case(seed), Random(seed)
    length = len(case.tokens)
    spans = [(a, b) for a in range(length) for b in range(a + 1, length + 1)]
    closed, chains = {span for span in spans if random.random() < 0.5}, case.model._grammar.chains
    unlikely = {(s, c) for s in spans for c in chains if s in closed or random.random() < 0.3}
    for span, chain in unlikely:
        case.learnt.chains[cell_of(length, *span), chains.index(chain)] += SPAN_FLOOR - 5
    analysis = Analysis(case.model._grammar, case.tokens, {}, True, case.learnt)
    analysis._tag_beam = math.inf
    analysis.best(), analysis.entropy()  # charts that were filled before the prefix was known

    pins = [part for pin in case.pins for part in (pin.pins if isinstance(pin, Lock) else [pin])]
    asked = {pin.span for pin in pins if not pin.is_tag and (pin.required or pin.label)} | {
        n.span for n in case.prefix
    }
    weights = {
        nodes: math.exp(analysis.score(Tree(case.tokens, nodes)))
        for nodes in case.everything
        if satisfies(nodes, case.prefix, case.pins)
        and all(one not in unlikely or one[0] in asked for one in chains_by_span(nodes).items())
    }
    best = analysis.best(**case.asked)
    assert weights[best.constituents] == pytest.approx(max(weights.values()))
    expected = defaultdict(float)
    for nodes, weight in weights.items():
        for node in set(nodes):
            expected[node] += weight / sum(weights.values())
    found = analysis.posteriors(case.nodes, **case.asked)
    assert found == pytest.approx([expected[node] for node in case.nodes], abs=1e-9)
