"""How good trees are, and how much work they leave."""

from parser_core.evaluation.checking import Checked, Errors, check_rates, errors, quick_check
from parser_core.evaluation.comparison import clearly_worse
from parser_core.evaluation.confidence import Guidance, guidance, guidance_rates, judge
from parser_core.evaluation.effort import (
    Effort,
    bootstrap,
    corrections,
    corrections_needed,
    edit_distance,
    first_difference,
    rates,
    simulate,
)
from parser_core.evaluation.function_tags import function_accuracy
from parser_core.evaluation.obedience import Obedience, obedience, obedience_rates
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
    "Checked",
    "Correction",
    "Effort",
    "Errors",
    "Guidance",
    "Obedience",
    "WholeTreeEffort",
    "annotate",
    "bootstrap",
    "check_rates",
    "clearly_worse",
    "corrections",
    "corrections_needed",
    "default_parameters",
    "edit_distance",
    "errors",
    "first_difference",
    "first_state",
    "function_accuracy",
    "guidance",
    "guidance_rates",
    "judge",
    "next_edit",
    "obedience",
    "obedience_rates",
    "quick_check",
    "rates",
    "read_parameters",
    "score_files",
    "simulate",
    "summarise",
    "whole_tree_effort",
    "whole_tree_rates",
]
