import math

import numpy as np
import pytest

from parser_core.decoration import skeleton
from parser_core.formats import read_head_rules
from parser_core.scorers.forest import pruning
from parser_core.scorers.forest.backbone import binarised
from parser_core.scorers.forest.pruning import PlainPosteriors, Pruner
from tests.parser_core.samples import entry_of
from tests.parser_core.scorers.classic.derivations import SEEDS, tiny


@pytest.mark.parametrize("seed", SEEDS)
def test_the_forest_has_every_derivation_once(seed):
    case = tiny(seed)
    logs = case.backbone.log_probabilities
    total, posteriors = case.sums(lambda d: math.exp(sum(logs[n.rule] for n in d.walk() if n[4])))
    found = case.forest.sums(logs[case.forest.edges[:, 3]])
    assert found.log_total == pytest.approx(total)
    assert found.posteriors == pytest.approx(posteriors)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tree_comes_back_from_its_edges(seed):
    case = tiny(seed)
    pruner, grammar = Pruner(case.backbone, case.grammar), case.grammar
    for at, tree in enumerate(case.trees):
        forest = case.treebank.tree(at)
        chains, tags = pruner.in_the_chart(forest, np.ones(len(forest.edges)))
        spans = [*zip(*np.triu_indices(len(tree.tokens) + 1, 1), strict=True)]
        found = [
            (one, *spans[c], False) for c, k in np.argwhere(chains) for one in grammar.chains[k]
        ]
        found += [(grammar.tags[tag], token, token + 1, True) for token, tag in np.argwhere(tags)]
        assert sorted(found) == sorted(tree.constituents)


def head_word(text, rules=None):
    heads = rules and read_head_rules([rules], "rules")
    treebank = binarised([skeleton(entry_of(text))], heads)
    return treebank.forest.tokens[treebank.heads()[-1]]


def test_heads_go_by_marks_then_by_rules_and_are_never_punctuation():
    assert head_word("(NP (DT the) (NN gull) (. .))") == "gull"
    assert head_word("(NP (DT the) (NN gull) (. .))", "NP left DT") == "the"
    assert head_word("(NP (DT the) (NN gull) (. .))", "NP right") == "gull"
    assert head_word("(S (NP-HD (N a)) (VP (V b)))", "S left VP") == "a"


def test_a_forest_past_the_limit_is_given_up(monkeypatch):
    case = tiny(2)
    plain, pruner = (
        PlainPosteriors.of(case.grammar, case.trees[0].tokens),
        Pruner(case.backbone, case.grammar),
    )
    assert len(pruner.forest(plain).edges) > 3
    monkeypatch.setattr(pruning, "MOST_EDGES", 3)
    assert pruner.forest(plain) is None
