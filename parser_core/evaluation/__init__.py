"""How good trees are, and how much work they leave."""

from parser_core.evaluation.comparison import clearly_worse
from parser_core.evaluation.confidence import Guidance, guidance, guidance_rates, judge
from parser_core.evaluation.effort import (
    Effort,
    bootstrap,
    corrections,
    edit_distance,
    first_difference,
    rates,
    simulate,
)
from parser_core.evaluation.function_tags import function_accuracy
from parser_core.evaluation.parseval import (
    default_parameters,
    read_parameters,
    score_files,
    summarise,
)
from parser_core.evaluation.whole_tree import (
    Correction,
    WholeTreeEffort,
    annotate,
    first_state,
    next_edit,
    whole_tree_effort,
    whole_tree_rates,
)

__all__ = [
    "Correction",
    "Effort",
    "Guidance",
    "WholeTreeEffort",
    "annotate",
    "bootstrap",
    "clearly_worse",
    "corrections",
    "default_parameters",
    "edit_distance",
    "first_difference",
    "first_state",
    "function_accuracy",
    "guidance",
    "guidance_rates",
    "judge",
    "next_edit",
    "rates",
    "read_parameters",
    "score_files",
    "simulate",
    "summarise",
    "whole_tree_effort",
    "whole_tree_rates",
]
