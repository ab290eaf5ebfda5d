"""The bundled `english-large`: our adapters and scorer, on RoBERTa's weights from the hub."""

from __future__ import annotations

from collections.abc import Callable

from parser_core import Model, train
from parser_core.scorers import ENGLISH_ENCODER
from parser_core.training import fine_tuned
from scripts.english_mix import Mix

CREDIT = """\
Trained on parts of three treebanks, over a pretrained encoder that is not in this file.
MASC, the Manually Annotated Sub-Corpus, annotated by people: Open American National Corpus \
(Ide, Baker, Fellbaum, Passonneau), CC BY 3.0 US, https://anc.org
CRAFT, the Colorado Richly Annotated Full-Text corpus, annotated by people: University of \
Colorado, CC BY 3.0, https://github.com/UCDenver-ccp/CRAFT
GUM, the Georgetown University Multilayer corpus, whose trees are a parser's over people's tags: \
Amir Zeldes and the annotators named in its licence, annotations CC BY 4.0, texts CC BY 4.0 or \
2.5, https://github.com/amir-zeldes/gum
RoBERTa: Liu et al. 2019, Facebook AI, MIT licence, https://huggingface.co/FacebookAI/roberta-base"""


def build(mix: Mix, progress: Callable[[str], object]) -> Model:
    """It takes about half an hour of one core."""
    trees = mix.trees + mix.held_out
    grammar = train(trees, scorer="none", credit=CREDIT, progress=progress)
    held_out = set(range(len(mix.trees), len(trees)))
    return fine_tuned(grammar, trees, held_out, ENGLISH_ENCODER.name, progress)
