"""The bundled `english-large`: our adapters and scorer, on RoBERTa's weights from the hub."""

from __future__ import annotations

from collections.abc import Callable

from parser_core import Model, Tree, train
from parser_core.scorers import ENGLISH_ENCODER, fetch_encoder
from parser_core.training import fine_tuned
from scripts.credits import CLAUSES, CRAFT, GUM, MASC
from scripts.english_mix import Mix

CREDIT = f"""\
Trained on parts of three treebanks, over a pretrained encoder that is not in this file.
{CLAUSES}
{MASC}
{CRAFT}
{GUM}
RoBERTa: Liu et al. 2019, Facebook AI, MIT licence, https://huggingface.co/FacebookAI/roberta-base"""


def build(mix: Mix, tell: Callable[[str], object]) -> Model:
    """Train the model, without its decorator. It takes about an hour and a quarter of one core."""
    fetch_encoder(ENGLISH_ENCODER.name, tell=tell)
    trees = [Tree(tree.tokens, tree.constituents) for tree in mix.trees + mix.held_out]
    grammar = train(trees, scorer="none", credit=CREDIT)
    held_out = set(range(len(mix.trees), len(trees)))
    return fine_tuned(grammar, trees, held_out, ENGLISH_ENCODER.name, tell)
