"""A CorpusSearch query as a rule."""

from __future__ import annotations

import re

from parser_core.rules.rule import Rule
from parser_core.search import Pattern

FLAG = "1"
"""The name of the node that a violation marks, if its pattern has one: `{1}` in CorpusSearch."""

_REMARK = re.compile(r"begin_remark:(.*?)end_remark", re.DOTALL)
_OPENING_COMMENT = re.compile(r"\s*(?:/\*(.*?)\*/|((?:[ \t]*//[^\n]*\n)+))", re.DOTALL)
_MARK = re.compile(r"(?m)^[ \t]*[a-z_]+\{[\d, ]+\}:.*?ZZZ[-_]+(\w[-\w]*)")
_LONGEST_MESSAGE = 200


def rule_from_query(name: str, text: str) -> Rule:
    """Make an error rule of a query file. Its remark or its opening comment is the message. With
    neither, the message quotes what its commands write after ZZZ.

    >>> rule_from_query("bare", "// This NP has no function.\\nquery: IP* iDoms NP").message
    'This NP has no function.'
    """
    found = _REMARK.search(text) or _OPENING_COMMENT.match(text)
    said = " ".join((found[found.lastindex or 0] if found else "").replace("//", " ").split())
    if len(said) > _LONGEST_MESSAGE:
        said = f"{said[:_LONGEST_MESSAGE].rpartition(' ')[0]}…"
    mark = f", which marks it {found[1]}" if (found := _MARK.search(text)) else ""
    return Rule(name, said.strip("* ") or f"This matches the query {name}{mark}.", text)


def only_marks_hits(pattern: Pattern) -> bool:
    """Say whether a query's commands only add a mark by which users find its hits. That is ZZZ
    in a label or in a new leaf, such as `(CODE *ZZZ_NO_VERB*)`."""
    for step in pattern.script.operations if pattern.script else ():
        leaves = (part for tree in step.trees for part in (tree, *tree.children))
        texts = [*(piece.text for piece in step.label), *(part.label for part in leaves)]
        if not any("ZZZ" in text for text in texts):
            return False
    return True
