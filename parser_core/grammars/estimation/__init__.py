"""Estimating a written grammar's probabilities from text, brackets or trees."""

from parser_core.grammars.estimation.counting import ChartCounter
from parser_core.grammars.estimation.em import Estimate, Schedule, reestimate
from parser_core.grammars.estimation.examples import Example, crossing, example_of, read_sentences
from parser_core.grammars.estimation.growing import grow
from parser_core.grammars.estimation.starts import perturbed, random_grammar, with_lexicon
from parser_core.grammars.estimation.stepwise import step_size

__all__ = [
    "ChartCounter",
    "Estimate",
    "Example",
    "Schedule",
    "crossing",
    "example_of",
    "grow",
    "perturbed",
    "random_grammar",
    "read_sentences",
    "reestimate",
    "step_size",
    "with_lexicon",
]
