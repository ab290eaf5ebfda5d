"""NLTK's tgrep, for the patterns that Tregex would read differently or not at all. It runs in a
process of its own, so that any pattern can be stopped."""

from __future__ import annotations

import faulthandler
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from parser_core.formats import Node, descendants, node_from_json
from parser_core.trees import InputError, escape

_COUNTING_SECONDS = 2
"""Once there are enough matches to show, the search goes on this long, to count them all."""

_QUOTED = re.compile(r"""/(?:\\.|[^\\/])*/|"(?:\\.|[^\\"])*\"""")
_OWN_SYNTAX = re.compile(
    # NLTK alone has: a wildcard, several patterns, single quotes, comments, labels with signs that
    # Tregex reserves, case folding, positions, some relations, and spaces among alternative labels.
    r"(?<![^\s(<>$.,:|])\*(?![^\s)\]=<>$.,|])|[;'#~{}]|%|\w\?|\?\w|\w[/\"]\w|i@|N\(|<<1|_ROOT_"
    r"|(?:\s\||\|\s)(?![\s!\[]*[<>$.,])|=\w+\||[<>]`"
)


def is_only_tgrep(pattern: str) -> bool:
    """Tell whether a pattern has anything that NLTK and Tregex read differently."""
    return bool(_OWN_SYNTAX.search(_QUOTED.sub('""', pattern)))


class Outcome(NamedTuple):
    """The result of a search. `matches` maps a tree's key to its matching nodes' places in
    pre-order, and `last` is the key of the last tree searched."""

    matches: dict[int, list[int]]
    searched: int
    last: int | None
    timed_out: bool


def tgrep(pattern: str, trees: Iterable[tuple[int, str]], enough: int, seconds: float) -> Outcome:
    """Search `trees`, which are keys with entries as JSON, until `enough` of them match or the
    time is up. Labels are matched as they are written, like `NP-SBJ-1`."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
    with tempfile.TemporaryFile() as answers:
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=answers, encoding="utf-8")
        assert child.stdin
        try:
            with suppress(OSError), child.stdin as questions:  # it may stop reading at any time
                print(json.dumps([pattern, enough, seconds]), file=questions)
                questions.writelines(f"{key} {entry}\n" for key, entry in trees)
            child.wait()
        finally:
            child.kill()
            child.wait()
        answers.seek(0)
        lines = [json.loads(line) for line in answers if line.endswith(b"\n")]
    if lines and isinstance(lines[-1], str):
        raise InputError(f"That tgrep pattern cannot be used: {lines[-1]}")
    matches = {key: places for key, places in lines if places}
    return Outcome(matches, len(lines), lines[-1][0] if lines else None, child.returncode != 0)


def _serve() -> None:
    from nltk.tgrep import tgrep_compile

    pattern, enough, seconds = json.loads(sys.stdin.readline())
    if hasattr(os, "nice"):
        os.nice(10)
    # A watchdog outside the interpreter, which even a regular expression cannot hold up.
    faulthandler.dump_traceback_later(seconds, file=os.open(os.devnull, os.O_WRONLY), exit=True)
    began = time.monotonic()
    try:
        predicate = tgrep_compile(pattern)
        for line in sys.stdin:
            key, entry = line.split(" ", 1)
            nodes = _parented(node_from_json(json.loads(entry)["root"]))
            places = [at for at, node in nodes if predicate(node) or _word_fits(predicate, node)]
            print(json.dumps([int(key), places]), flush=True)
            enough -= bool(places)
            if enough <= 0 and time.monotonic() > began + _COUNTING_SECONDS:
                return
    except TimeoutError:  # NLTK's own limit for one regular expression
        sys.exit(1)
    except Exception as error:  # pyparsing's, re's and NLTK's have nothing else in common
        print(json.dumps(str(error)[:300]))


def _word_fits(predicate: Any, node: Any) -> bool:
    return len(node) == 1 and isinstance(node[0], str) and bool(predicate(node[0]))


def _parented(root: Node) -> list[tuple[int, Any]]:
    from nltk.tree import ParentedTree

    nodes, made = list(descendants(root)), dict[Node, Any]()
    for node in reversed(nodes):
        below = (
            [made[child] for child in node.children] if node.word is None else [escape(node.word)]
        )
        made[node] = ParentedTree(node.label + node.suffix, below)
    return [(at, made[node]) for at, node in enumerate(nodes)]
