"""A project's own rules: their file, their violations and fixes, and proposals that obey them."""

from parser_core.rules.file import RulesFile, read_rules, starter_rules, write_rules
from parser_core.rules.fixing import fix_in_editor
from parser_core.rules.obeying import obeying, obeying_edit
from parser_core.rules.queries import rule_from_query
from parser_core.rules.rule import (
    ERROR,
    SEVERITIES,
    WARNING,
    Checked,
    Rule,
    RuleError,
    Violation,
    Waiver,
    sentence_name,
)
from parser_core.rules.rule_set import RuleSet
from parser_core.rules.scanning import Scan
from parser_core.rules.targets import entry_and_targets
from parser_core.rules.validators import installed_validators

__all__ = [
    "ERROR",
    "SEVERITIES",
    "WARNING",
    "Checked",
    "Rule",
    "RuleError",
    "RuleSet",
    "RulesFile",
    "Scan",
    "Violation",
    "Waiver",
    "entry_and_targets",
    "fix_in_editor",
    "installed_validators",
    "obeying",
    "obeying_edit",
    "read_rules",
    "rule_from_query",
    "sentence_name",
    "starter_rules",
    "write_rules",
]
