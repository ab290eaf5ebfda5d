"""The probability of each edge, for each head word that its children may have.

A phrase, knowing its head word and tag, chooses its unary chain and its head child. Then it draws
sisters outwards on each side until it stops: a label with a tag, and then a head word. Each
depends on the sister before, and on the *distance*: whether a verb or punctuation lies between.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parser_core.chart import inlined, kernel
from parser_core.pcfg import Floats
from parser_core.scorers.forest.backbone import CHAIN, HEAD, LEFTWARD, PHRASE
from parser_core.scorers.forest.packed import (
    END,
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    RULE,
    START,
    SYMBOL,
    Ints,
)
from parser_core.scorers.forest.refined import Refined, add_edge, add_item, is_full
from parser_core.scorers.lexicalised.back_off import Events, chance

LEAF, HEAD_CHILD, SISTER = range(3)
"""These are the three facts of an item. The last two are symbols, or NONE once its phrase is
whole."""

_CHAIN, _HEAD, _SISTER, _TAG, _WORD = range(5)
_STOP = -1


class Sentence(NamedTuple):
    nodes: Ints
    edges: Ints
    words: Ints  # [token]
    marks: Ints  # [place, (verbs, punctuation)]: how many come before it
    emissions: Floats  # [leaf]: P(word | tag)


class Rules(NamedTuple):
    rules: Ints
    labels: Ints  # [rule]: a number for the label whose children it joins
    kinds: Ints  # [symbol]


class _Phrase(NamedTuple):
    label: int
    head_child: int
    tag: int
    word: int
    place: int


@kernel
def fill(
    sentence: Sentence, grammar: Rules, events: Events, found: Refined, best: Floats, beam: float
) -> bool:
    """Split the forest's nodes by head word into `found`, and return False if it has no room.

    `best` is work space for each item's best score, its head word's included. An item that falls
    `beam` short of its node's best is not built on.
    """
    nodes, edges, items = sentence.nodes, sentence.edges, found.items
    for leaf in range(len(sentence.emissions)):
        best[add_item(found, leaf, leaf, NONE, NONE)] = np.log(sentence.emissions[leaf])
    for at in range(len(edges)):
        parent, rule = edges[at, PARENT], grammar.rules[edges[at, RULE]]
        core, sister = edges[at, LEFT + rule[HEAD]], edges[at, RIGHT - rule[HEAD]]
        whole = grammar.kinds[rule[PARENT]] == PHRASE
        for head in range(found.first[core], found.stop[core]):
            if best[head] == -np.inf:
                continue
            leaf, before = items[head, LEAF], items[head, SISTER]
            child = nodes[core, SYMBOL] if before == NONE else items[head, HEAD_CHILD]
            place = nodes[leaf, START]
            label, word = grammar.labels[edges[at, RULE]], sentence.words[place]
            phrase = _Phrase(label, child, nodes[leaf, SYMBOL], word, place)
            shared = _shared(sentence, grammar, events, phrase, at, before)
            if rule[PARENT] == 0:
                shared *= _headed(sentence, events, _Phrase(NONE, NONE, 0, 0, 0), 0, 0, leaf)
            facts = (leaf, NONE, NONE) if whole else (leaf, child, nodes[sister, SYMBOL])
            item = NONE
            for other in range(found.first[sister], found.stop[sister]):
                score, weight = best[head], shared
                if other != NONE:
                    if best[other] == -np.inf:
                        continue
                    own, symbol = items[other, LEAF], nodes[sister, SYMBOL]
                    weight *= _headed(sentence, events, phrase, rule[HEAD], symbol, own)
                    score += best[other] - np.log(sentence.emissions[own])
                if is_full(found):
                    return False
                if item == NONE:
                    item = _item(found, best, parent, facts, rule[PARENT] == 0)
                add_edge(found, item, head, other, at, np.log(weight))
                best[item] = max(best[item], score + np.log(weight))
        if at + 1 == len(edges) or edges[at + 1, PARENT] != parent:
            _prune(best, found.first[parent], found.stop[parent], beam)
    return True


@kernel
def _shared(
    sentence: Sentence, grammar: Rules, events: Events, phrase: _Phrase, at: int, before: int
) -> float:
    """Return the factors of an edge's probability that do not depend on the sister's head."""
    edge, nodes, kinds = sentence.edges[at], sentence.nodes, grammar.kinds
    rule, prior = grammar.rules[edge[RULE]], 1 / len(kinds)
    leftward, (_, child, tag, word, _) = rule[HEAD], phrase
    core, sister = nodes[edge[LEFT + leftward]], rule[RIGHT - leftward]
    total = 1.0
    if before == NONE:
        total *= chance(events, (_both(_HEAD, phrase.label), tag, word, 0), child, prior)
    if leftward and kinds[core[SYMBOL]] != LEFTWARD:
        total *= _sister(sentence, events, phrase, 0, core[END], before, _STOP, prior)
        before = NONE
    if sister != NONE:
        reach = core[START] if leftward else core[END]
        total *= _sister(sentence, events, phrase, leftward, reach, before, sister, prior)
    if kinds[rule[PARENT]] == PHRASE:
        start, end = nodes[edge[PARENT], START], nodes[edge[PARENT], END]
        if not leftward:
            total *= _sister(sentence, events, phrase, 0, end, sister, _STOP, prior)
        last = sister if leftward else NONE
        total *= _sister(sentence, events, phrase, 1, start, last, _STOP, prior)
        total *= chance(events, (_both(_CHAIN, rule[PARENT]), tag, word, 0), rule[CHAIN], prior)
    return total


@inlined
def _sister(
    sentence: Sentence,
    events: Events,
    phrase: _Phrase,
    leftward: int,
    reach: int,
    before: int,
    sister: int,
    prior: float,
) -> float:
    start, end = (reach, phrase.place) if leftward else (phrase.place + 1, reach)
    marks = sentence.marks
    distance = 2 * (marks[end, 0] > marks[start, 0]) + (marks[end, 1] > marks[start, 1])
    general = _both(_both(_both(_SISTER, phrase.label), leftward), before)
    context = general, _both(phrase.head_child, distance), phrase.tag, phrase.word
    return chance(events, context, sister, prior)


@kernel
def _headed(
    sentence: Sentence, events: Events, phrase: _Phrase, leftward: int, sister: int, leaf: int
) -> float:
    """Return the probability that a sister's head is this leaf."""
    tag, word = sentence.nodes[leaf, SYMBOL], sentence.words[sentence.nodes[leaf, START]]
    place, head = _both(phrase.label, leftward), _both(phrase.head_child, phrase.tag)
    total = 1.0
    if tag != sister:
        total = chance(events, (_both(_TAG, sister), place, head, phrase.word), tag, 0.02)
    context = _both(_both(_WORD, tag), sister), place, head, phrase.word
    return total * chance(events, context, word, sentence.emissions[leaf])


@inlined
def _both(first: int, second: int) -> int:
    return first * 4096 + second + 1


@inlined
def _item(
    found: Refined, best: Floats, node: int, facts: tuple[int, int, int], is_root: bool
) -> int:
    for item in range(found.first[node], found.stop[node]):
        own = found.items[item]
        if is_root or (own[0] == facts[0] and own[1] == facts[1] and own[2] == facts[2]):
            return item
    item = add_item(found, node, facts[0], facts[1], facts[2])
    best[item] = -np.inf
    return item


@inlined
def _prune(best: Floats, first: int, stop: int, beam: float) -> None:
    peak = -np.inf
    for item in range(first, stop):
        peak = max(peak, best[item])
    for item in range(first, stop):
        if best[item] < peak - beam:
            best[item] = -np.inf
