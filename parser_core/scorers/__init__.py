"""Whatever gives scores to labelled spans and tags, to add to the grammar's."""

from parser_core.scorers.classic import CLASSIC, Classic, Member
from parser_core.scorers.encoder.hub import (
    ENGLISH_ENCODER,
    MULTILINGUAL_ENCODER,
    Offer,
    fetch_encoder,
    local_encoder,
)
from parser_core.scorers.encoder.loading import load_encoder
from parser_core.scorers.encoder.reading import Reading
from parser_core.scorers.forest.backbone import Backbone
from parser_core.scorers.fragments.comparison import spine_matches
from parser_core.scorers.fragments.listing import Fragment, commonest
from parser_core.scorers.fragments.substitution import Fragments
from parser_core.scorers.given import Given
from parser_core.scorers.guides.dependencies import Dependencies
from parser_core.scorers.guides.link_grammar import check_dictionary, dictionary_in, linkages
from parser_core.scorers.guides.tags import tally_from_json
from parser_core.scorers.guides.translation import Projection
from parser_core.scorers.guides.weights import Design, GuideWeights, errors
from parser_core.scorers.latent.examples import Subcategory
from parser_core.scorers.latent.product import LatentGrammars
from parser_core.scorers.latent.written import latent_pcfg
from parser_core.scorers.memory import EVERYWHERE, CorrectionMemory, Place
from parser_core.scorers.names import FEATURES, Recipe
from parser_core.scorers.network.adaptation import BATCH, Adaptation, Pace, between, youth_after
from parser_core.scorers.network.descent import RATE, Example, descend
from parser_core.scorers.network.fine_tuning import FineTuning
from parser_core.scorers.network.layers import (
    Sentence,
    Shape,
    Weights,
    initial,
    merged,
    rounded,
    step_of,
)
from parser_core.scorers.network.lstm import Array
from parser_core.scorers.network.scorer import NetworkScorer, inventories
from parser_core.scorers.network.token_features import features
from parser_core.scorers.network.word_vectors import (
    MOST_TEXT,
    VECTOR_STEP,
    WordVectors,
    learn_vectors,
)
from parser_core.scorers.protocol import Scorer, reweighted, tables_of, weights_of

__all__ = [
    "BATCH",
    "CLASSIC",
    "ENGLISH_ENCODER",
    "EVERYWHERE",
    "FEATURES",
    "MOST_TEXT",
    "MULTILINGUAL_ENCODER",
    "RATE",
    "VECTOR_STEP",
    "Adaptation",
    "Array",
    "Backbone",
    "Classic",
    "CorrectionMemory",
    "Dependencies",
    "Design",
    "Example",
    "FineTuning",
    "Fragment",
    "Fragments",
    "Given",
    "GuideWeights",
    "LatentGrammars",
    "Member",
    "NetworkScorer",
    "Offer",
    "Pace",
    "Place",
    "Projection",
    "Reading",
    "Recipe",
    "Scorer",
    "Sentence",
    "Shape",
    "Subcategory",
    "Weights",
    "WordVectors",
    "between",
    "check_dictionary",
    "commonest",
    "descend",
    "dictionary_in",
    "errors",
    "features",
    "fetch_encoder",
    "initial",
    "inventories",
    "latent_pcfg",
    "learn_vectors",
    "linkages",
    "load_encoder",
    "local_encoder",
    "merged",
    "reweighted",
    "rounded",
    "spine_matches",
    "step_of",
    "tables_of",
    "tally_from_json",
    "weights_of",
    "youth_after",
]
