"""Our grammar in NLTK's terms, so that its `ViterbiParser` can check ours and be timed by it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from nltk.grammar import CFG, PCFG, Nonterminal, ProbabilisticProduction
from nltk.parse import ViterbiParser

from parser_core.chart import TAG_BEAM, Mask
from parser_core.pcfg import HUB, PHRASE_LAST, PHRASE_MORE, START, TAG_LAST, TAG_MORE, Grammar

_Rule = tuple[str, tuple[str, ...], float]


class _SentenceGrammar(PCFG):  # type: ignore[misc]
    """A grammar with only the words of one sentence, so that its rules do not sum to one."""

    def __init__(self, start: Nonterminal, productions: list[ProbabilisticProduction]) -> None:
        CFG.__init__(self, start, productions, calculate_leftcorners=False)


def viterbi_parser(grammar: Grammar, tokens: Sequence[str]) -> ViterbiParser:
    """Return NLTK's parser for this sentence, with our binarised rules and our emissions.

    It gets only the tags that pruning leaves each word, since every rule more slows it down.
    """
    productions = [
        ProbabilisticProduction(Nonterminal(left), [*map(Nonterminal, right)], prob=math.exp(score))
        for left, right, score in _rules(grammar)
        if score > -math.inf
    ]
    words = list(dict.fromkeys(tokens))
    emissions = grammar.lexicon.log_emissions(words)
    kept = Mask(grammar, emissions, (), {}, TAG_BEAM, None).tag_scores > -math.inf
    for word, tag in np.argwhere(kept).tolist():
        score = emissions[word, tag]
        left = Nonterminal(f"tag{tag}")
        productions.append(ProbabilisticProduction(left, [words[word]], prob=math.exp(score)))
    start = Nonterminal(f"row{grammar.start(grammar.root)}")
    return ViterbiParser(_SentenceGrammar(start, productions), max_time=None)


def _rules(grammar: Grammar) -> list[_Rule]:
    layout, net = grammar.layout, grammar.layout.max_plus
    rules: list[_Rule] = []
    for source, target, score in zip(net.arc_source, net.arc_target, net.arc_weight, strict=True):
        kind, (source_kind, symbol, _) = layout.nodes[target][0], layout.nodes[source]
        if kind == PHRASE_LAST and source_kind == START and symbol != grammar.root:
            continue  # a lone phrase child is part of a unary chain, below
        if source_kind == HUB and not any(net.leak[net.hub == source] > -math.inf):
            continue
        child = f"{'tag' if kind in (TAG_MORE, TAG_LAST) else 'phrase'}{net.child[target]}"
        sisters = (f"row{target}",) if kind in (PHRASE_MORE, TAG_MORE) else ()
        rules.append((f"row{source}", (child, *sisters), score))
    rules += [(f"row{row}", (f"row{hub}",), net.leak[row]) for row, hub in enumerate(net.hub)]
    for top, bottom, _, score, _ in grammar.unaries:
        rules.append((f"phrase{int(top)}", (f"row{grammar.start(int(bottom))}",), score))
    for name, members, first in (
        ("phrase", net.other_phrases, len(layout.automata)),
        ("tag", net.other_tags, layout.tag_classes),
    ):
        for (category, other), score in np.ndenumerate(members):
            rules.append((f"{name}{first + other}", (f"{name}{category}",), score))
    return _reachable(rules, f"row{grammar.start(grammar.root)}")


def _reachable(rules: list[_Rule], start: str) -> list[_Rule]:
    """Keep the rules that a tree could use, because NLTK tries every rule on every span."""
    reached, size = {start}, 0
    while size < len(reached):
        size = len(reached)
        for left, right, score in rules:
            if left in reached and score > -math.inf:
                reached.update(right)
    return [rule for rule in rules if rule[0] in reached]
