"""Reading revision commands, such as `append_label{1}: -SPE`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from parser_core.search.corpussearch.query_file import refusal
from parser_core.search.corpussearch.syntax import Argument
from parser_core.search.scripts import Operation, Piece, Script, Template

_SHAPES = {
    # The number of flags that each command takes, and whether a label (L) or a leaf (T) follows.
    **dict.fromkeys(("replace_label", "append_label", "prepend_label"), (1, "L")),
    **dict.fromkeys(("pre_crop_label", "post_crop_label"), (1, "L")),
    **dict.fromkeys(("add_leaf_before", "add_leaf_after"), (1, "T")),
    **dict.fromkeys(("delete_leaf", "delete_node", "delete_subtree", "move_up_node"), (1, "")),
    **dict.fromkeys(("add_internal_node", "concat"), (2, "L")),
    **dict.fromkeys(("trace_before", "trace_after"), (2, "T")),
    **dict.fromkeys(("move_up_nodes", "move_to", "extend_span", "make_daughter"), (2, "")),
    "co_index": (2, ""),
}
_MOST_COMMANDS = 50
_MOST_BRACKETS = 30


def parse_commands(lines: Sequence[str], arguments: Sequence[Argument]) -> Script:
    """Read the commands of a query that has these `arguments`."""
    if len(lines) > _MOST_COMMANDS:
        raise refusal(f"the limit is {_MOST_COMMANDS} revision commands.")
    operations = tuple(map(_operation, lines))
    flagged = {one.flag: one for one in arguments if one.flag}
    uses = {flag for operation in operations for flag in operation.names}
    for flag in sorted(uses):
        if flag not in flagged:
            raise refusal(f"no argument is flagged {{{flag}}}. Flag one, like {{{flag}}}NP*.")
    return Script(operations, tuple(flag for flag in flagged if flag in uses), at_once=True)


def _operation(line: str) -> Operation:
    command, _, rest = line.partition(":")
    verb, flags, rest = command.partition("{")[0], re.findall(r"\d+", command), rest.strip()
    if verb not in _SHAPES:
        raise refusal(f"“{verb}” is not a revision command that is supported.")
    wanted, follows = _SHAPES[verb]
    if verb == "add_internal_node" and len(flags) == 1:
        flags *= 2
    if len(flags) < wanted:
        raise refusal(f"{verb} needs {'two flags, like {1, 2}' if wanted > 1 else 'a flag'}.")
    del flags[wanted:]  # CorpusSearch passes over any more
    if follows == "T":
        return Operation(verb, tuple(flags), trees=(_tree(verb, rest),))
    rest = rest or ":" * (verb == "concat")
    if follows and not re.fullmatch(r"[^\s()]+", rest):
        raise refusal(f"{verb} must be followed by one label, with no space or bracket in it.")
    return Operation(verb, tuple(flags), (Piece(rest),))


def _tree(verb: str, text: str) -> Template:
    """Read a leaf such as `(C 0)`, which may have phrases around it."""
    wrong = refusal(f"{verb} must be followed by a leaf, like (C 0).")
    if text.count("(") > _MOST_BRACKETS:
        raise wrong
    opened: list[list[Template]] = [[]]
    for piece in re.findall(r"[()]|[^\s()]+", text):
        if piece == "(":
            opened.append([])
        elif piece != ")":
            opened[-1].append(Template(piece, is_word=True))
        elif opened[1:] and opened[-1][1:]:
            label, *below = opened.pop()
            if not label.is_word or (below[1:] and any(one.is_word for one in below)):
                raise wrong
            opened[-1].append(Template(label.label, children=tuple(below)))
        else:
            raise wrong
    if opened[1:] or len(opened[0]) != 1 or opened[0][0].is_word:
        raise wrong
    return opened[0][0]
