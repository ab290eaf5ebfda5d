"""Head-rule files, as disco-dop, Collins's parser and Penn2Malt have them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from parser_core.formats.entry import WRAPPERS
from parser_core.formats.files import sources
from parser_core.trees import FormatError, HeadRules, HeadSearch

MAX_LENGTH = 100_000

_DIRECTIONS = {  # from the right, and by place
    **dict.fromkeys(["left-to-right", "left", "l"], (False, False)),
    **dict.fromkeys(["right-to-left", "right", "r"], (True, False)),
    "leftdis": (False, True),
    "rightdis": (True, True),
}
_COLLINS = {"0": "left", "1": "right"}
_EXAMPLE = "Write a label, a direction and the labels to look for: VP left-to-right VB VBD."


def read_head_rules(lines: Iterable[str], name: str) -> HeadRules:
    searches: dict[str, list[HeadSearch]] = defaultdict(list)
    likes, length = [], 0
    for number, line in enumerate(lines, 1):
        if (length := length + len(line)) > MAX_LENGTH:
            raise FormatError(f"the limit for head rules is {MAX_LENGTH:,} characters.", name)
        if not (fields := line.partition("%")[0].split()) or fields[0].startswith(("#", "//")):
            continue
        if fields[0].isdecimal() and fields[2:] and fields[2] in _COLLINS:
            fields = [fields[1], _COLLINS[fields[2]], *fields[3:]]
        label, *rest = ["ROOT" if fields[0] in WRAPPERS else fields[0], *fields[1:]]
        if len(rest) == 2 and rest[0].lower() == "like":
            likes.append((label, rest[1], number))
            continue
        # A semicolon is a tag in some treebanks, so it parts searches only in Penn2Malt's form.
        is_short = rest[:1] and rest[0].partition(";")[0] in ("l", "r")
        for part in " ".join(rest).split(";") if is_short else [" ".join(rest)]:
            direction, *labels = part.split() or [""]
            if direction.lower() in _DIRECTIONS:
                from_right, by_place = _DIRECTIONS[direction.lower()]
                if is_short and "|" in part:
                    labels, by_place = " ".join(labels).replace("|", " ").split(), True
                searches[label].append(HeadSearch(from_right, tuple(labels), by_place))
            elif direction or not is_short:
                raise FormatError(f"this rule has no direction. {_EXAMPLE}", name, number)
    for label, other, number in likes:
        if other not in searches:
            raise FormatError(f"{other[:40]} has no rules for {label[:40]} to copy.", name, number)
        if searches.setdefault(label, searches[other]) is not searches[other]:
            raise FormatError(f"{label[:40]} has rules of its own. Keep one kind.", name, number)
    if not searches:
        raise FormatError(f"there are no head rules here. {_EXAMPLE}", name)
    return HeadRules(dict(searches), f"those of {name}")


def head_rules_in(file: Path) -> HeadRules:
    return read_head_rules((line for one in sources([file]) for line in one.lines()), file.name)


def head_rules_text(rules: HeadRules) -> str:
    names = {(False, False): "left-to-right", (True, False): "right-to-left"}
    names |= {(False, True): "leftdis", (True, True): "rightdis"}
    return "".join(
        " ".join([label, names[from_right, by_place], *labels]) + "\n"
        for label, searches in rules.searches.items()
        for from_right, labels, by_place in searches
    )


@cache
def penn_head_rules() -> HeadRules:
    text = Path(__file__).with_name("penn.headrules").read_text("utf-8")
    rules = read_head_rules(text.splitlines(), "the Penn table")
    return HeadRules(rules.searches, "the table for the Penn labels")
