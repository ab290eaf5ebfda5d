"""What hangs on a skeleton: function tags, indices, empty elements, lemmas, comments and IDs."""

from parser_core.decoration.carry import carry, heirs, in_written_order
from parser_core.decoration.empties import (
    index_of,
    indexed,
    moved,
    parse_empty,
    pattern_of,
    with_indices_shifted,
)
from parser_core.decoration.function_tags import SLOTS, STEP, FunctionTagger
from parser_core.decoration.layers import Decoration, Empty, Mark, Orphan, join, separate, skeleton
from parser_core.decoration.skeletons import (
    DISCONTINUOUS,
    continuous_entries,
    read_trees,
    skeletons,
)
from parser_core.decoration.suffixes import (
    function_tags,
    functions_of,
    index_with_sign,
    indices_in,
    indices_of,
    renumbered,
    shifted,
    trace_index,
    with_functions,
    with_index,
    with_trace_index,
)

__all__ = [
    "DISCONTINUOUS",
    "SLOTS",
    "STEP",
    "Decoration",
    "Empty",
    "FunctionTagger",
    "Mark",
    "Orphan",
    "carry",
    "continuous_entries",
    "function_tags",
    "functions_of",
    "heirs",
    "in_written_order",
    "index_of",
    "index_with_sign",
    "indexed",
    "indices_in",
    "indices_of",
    "join",
    "moved",
    "parse_empty",
    "pattern_of",
    "read_trees",
    "renumbered",
    "separate",
    "shifted",
    "skeleton",
    "skeletons",
    "trace_index",
    "with_functions",
    "with_index",
    "with_indices_shifted",
    "with_trace_index",
]
