"""The bundled `english`, which needs no download. It learns from `english-large` too."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parser_core import Model, Tree
from parser_core.formats import TextOptions, read_text
from parser_core.model import estimate
from parser_core.pcfg import Settings
from parser_core.scorers import (
    RATE,
    NetworkScorer,
    Shape,
    initial,
    inventories,
    learn_vectors,
    rounded,
)
from parser_core.training import with_tuned_scorer
from scripts.credits import CLAUSES, CRAFT, GUM, MASC
from scripts.english_mix import Mix

NETWORKS = 2
EPOCHS, EPOCHS_WITH_SILVER = 8, 5
SILVER_TREES = 7300
SILVER_FROM_CRAFT = 600

CREDIT = f"""\
Trained on parts of three treebanks, and on trees that no person has checked: those that the model \
english-large gave to sentences of CRAFT, of Doyle's The Adventures of Sherlock Holmes, of \
Christie's The Mysterious Affair at Styles, and of State of the Union addresses, all three in the \
public domain in the United States. Its word vectors are from the same texts.
{CLAUSES}
{MASC}
{CRAFT}
{GUM}"""

Tell = Callable[[str], object]


def build(mix: Mix, text: Sequence[Sequence[str]], teacher: Model, tell: Tell) -> Model:
    """Train the model, without its decorator. It takes about half an hour of one core."""
    return taught(first_scorer(mix, text, tell), mix, silver_trees(mix, text, teacher), tell)


def running_text(folder: Path) -> Iterator[list[str]]:
    for file in sorted(folder.glob("*.txt")):
        yield from read_text(file.read_text("utf-8").splitlines(), TextOptions("en"))


def first_scorer(mix: Mix, text: Sequence[Sequence[str]], tell: Tell) -> NetworkScorer:
    """Train a scorer on the treebanks alone, with word vectors from all the text."""
    words = learn_vectors([*(tree.tokens for tree in mix.trees + mix.other_craft), *text])
    assert words
    blank = NetworkScorer(*inventories(mix.trees), words=words, one_spelling=True)
    shape = Shape(len(blank.chains) + 1, len(blank.tags), word_vector=words.table.shape[1])
    networks = tuple(initial(shape, np.random.default_rng(seed)) for seed in range(NETWORKS))
    return _trained(replace(blank, networks=networks), mix.trees, EPOCHS, RATE, tell)


def silver_trees(mix: Mix, text: Sequence[Sequence[str]], teacher: Model) -> list[Tree]:
    usable = sorted({tuple(tokens) for tokens in text if 4 <= len(tokens) <= 40})
    drawn = np.random.default_rng(0).permutation(len(usable))[: SILVER_TREES - SILVER_FROM_CRAFT]
    craft = [tree.tokens for tree in mix.other_craft if len(tree.tokens) <= 35]
    sentences = [*(usable[at] for at in drawn), *craft[:SILVER_FROM_CRAFT]]
    return [teacher.analyse(tokens).best() for tokens in sentences]


def taught(scorer: NetworkScorer, mix: Mix, silver: list[Tree], tell: Tell) -> Model:
    """Train the scorer further on the teacher's trees, which the grammar counts too."""
    trees = [Tree(tree.tokens, tree.constituents) for tree in mix.trees + mix.held_out]
    learnt = len(mix.trees)
    scorer = _trained(scorer, trees[:learnt] + silver, EPOCHS_WITH_SILVER, 0.7 * RATE, tell)
    model = estimate(trees + silver, Settings(), CREDIT)
    return with_tuned_scorer(model, scorer, trees, set(range(learnt, len(trees))), tell)


def _trained(
    scorer: NetworkScorer, trees: list[Tree], epochs: int, rate: float, tell: Tell
) -> NetworkScorer:
    scorer = scorer.trained(trees, epochs, rate, lambda: tell("A pass is done"))
    return replace(scorer, networks=tuple(map(rounded, scorer.networks)))
