"""The head rules of a command, and `ippann heads`, which prints them."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ippann.cli.progress import say
from parser_core.formats import (
    Options,
    Report,
    Source,
    head_rules_for,
    head_rules_in,
    head_rules_text,
    read,
    sources,
)
from parser_core.trees import HeadRules


def heads(files: list[Path], encoding: str | None) -> None:
    rules = chosen_heads(None, sources(files), Options(encoding=encoding))
    say(f"Heads go by any HD edge, or else by {rules.origin}:")
    print(head_rules_text(rules), end="")


def chosen_heads(given: Path | None, found: Iterable[Source], options: Options) -> HeadRules:
    """Read the head rules from the `given` file, or else choose those that suit the first trees."""
    if given:
        return head_rules_in(given)
    report = Report(skip_bad=True)  # the command itself will tell of any damage
    return head_rules_for(e for source in found for e in read(source, options, report)[1])
