"""A model, its file, and the bundled ones."""

from parser_core.model.access import (
    decorator_of,
    encoder_of,
    experience_of,
    file_content,
    get_its_encoder,
    grammar_of,
    has_its_encoder,
    having_read,
    parts_of,
    rules_of,
    vocabulary_of,
    with_counts,
    with_decorator,
    with_parts,
    with_reranker,
    with_scheme,
    with_scorer,
    with_words,
)
from parser_core.model.file import VERSION, ZIP_MARK, holds_a_scheme, write_whole
from parser_core.model.loading import BUNDLED, load_grammar, load_model, model_from
from parser_core.model.parts import Parts
from parser_core.model.reading import fragments_of, subcategories_of
from parser_core.model.trained import Model, count_trees, estimate
from parser_core.model.written import WrittenModel

__all__ = [
    "BUNDLED",
    "VERSION",
    "ZIP_MARK",
    "Model",
    "Parts",
    "WrittenModel",
    "count_trees",
    "decorator_of",
    "encoder_of",
    "estimate",
    "experience_of",
    "file_content",
    "fragments_of",
    "get_its_encoder",
    "grammar_of",
    "has_its_encoder",
    "having_read",
    "holds_a_scheme",
    "load_grammar",
    "load_model",
    "model_from",
    "parts_of",
    "rules_of",
    "subcategories_of",
    "vocabulary_of",
    "with_counts",
    "with_decorator",
    "with_parts",
    "with_reranker",
    "with_scheme",
    "with_scorer",
    "with_words",
    "write_whole",
]
