"""`ippann check`, which checks files against a project's rules."""

from __future__ import annotations

import gc
import json
import os
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ippann.cli.cores import on_every_core
from ippann.cli.heads import chosen_heads
from ippann.cli.progress import progress, say
from ippann.cli.rule_files import Loaded, cause_of, load_rules
from parser_core import FormatError, InputError
from parser_core.formats import Entry, Options, Report, Source, expand, line_of, read, sources
from parser_core.rules import (
    ERROR,
    Scan,
    sentence_name,
)

BROKEN_RULE, NOT_CHECKED = 1, 2


class _Outcome(NamedTuple):
    """What one file gave. `unseen` has each rule's warnings of labels that the file lacks."""

    violations: list[dict[str, Any]]
    counts: Counter[str]
    unseen: dict[str, list[str]]
    notes: list[str]
    problems: list[str]


def check(
    rules: Path, files: list[Path], as_json: bool, encoding: str | None, heads: Path | None
) -> int:
    """Return the exit status. Whatever stops any part of the check makes it `NOT_CHECKED`."""
    gc.set_threshold(50_000, 20, 100)  # or much time goes on walking the trees in hand
    try:
        return _check(rules, files, as_json, Options(encoding=encoding), heads)
    except (InputError, OSError) as error:
        say(f"ippann: {cause_of(error)}")
    except Exception:  # or Python would exit with 1, which here means that the check was done
        traceback.print_exc()
    return NOT_CHECKED


def _check(
    path: Path, files: list[Path], as_json: bool, options: Options, heads: Path | None
) -> int:
    found = list(sources(files))
    loaded = load_rules(path, cache(partial(chosen_heads, heads, found, options)))
    outcomes = list(_outcomes(files, found, loaded, options)) if loaded.rules else []
    violations = [one for outcome in outcomes for one in outcome.violations]
    counts = sum((outcome.counts for outcome in outcomes), Counter[str]())
    problems = [*loaded.refusals, *(one for outcome in outcomes for one in outcome.problems)]
    if not (problems or counts["trees"]):
        problems.append("These files hold no trees. Name the treebank's files or its folder.")
    _print(violations, as_json)
    for line in (
        *(one for outcome in outcomes for one in outcome.notes),
        *_cautions(loaded, outcomes),
    ):
        say(line)
    errors = sum(one["severity"] == ERROR for one in violations)
    say(
        f"{'The check is incomplete. ' * bool(problems)}Trees: {counts['trees']:,}; "
        f"rules: {len(loaded.rules.rules):,}; errors: {errors:,}; "
        f"warnings: {len(violations) - errors:,}; waived: {counts['waived']:,}."
    )
    for problem in dict.fromkeys(problems):
        say(f"ippann: {problem}")
    return NOT_CHECKED if problems else BROKEN_RULE if errors else 0


def _outcomes(
    files: list[Path], found: list[Source], loaded: Loaded, options: Options
) -> Iterator[_Outcome]:
    def work(number: int) -> _Outcome:
        return _outcome(found[number], loaded, options, shows_progress=not found[1:])

    # The members of a zip archive share one open file, which processes cannot read at once.
    is_shared_out = found[1:] and [one.name for one in found] == [*map(str, expand(files))]
    numbers = range(len(found))
    outcomes = on_every_core(None, work, numbers) if is_shared_out else map(work, numbers)
    yield from progress(outcomes, "Checking", len(found), "files") if found[1:] else outcomes


def _outcome(source: Source, loaded: Loaded, options: Options, shows_progress: bool) -> _Outcome:
    scan, report = Scan(loaded.rules), Report(skip_bad=True)
    violations, waived, problems = list[dict[str, Any]](), 0, []
    try:
        format, entries = read(source, options, report)
        if not format.has_trees:
            raise FormatError(format.why_no_trees, source.name)
        for entry, one in scan.violations(
            progress(entries, source.name) if shows_progress else entries
        ):
            if any((name, one.rule, one.key) in loaded.waivers for name in _names(entry)):
                waived += 1
                continue
            place = {"file": source.name, "line": line_of(entry, one.node)}
            about = {"rule": one.rule, "message": one.message, "severity": one.severity}
            violations.append(place | about | {"sentence": sentence_name(entry), "key": one.key})
    except (InputError, OSError) as error:
        problems.append(cause_of(error))
    problems += [f"Not checked: {tree}" for tree in report.skipped]
    problems += [f"{source.name}: {failure}" for failure in scan.failed.values()]
    violations.sort(key=lambda one: one["line"])
    unseen = {name: terms.warnings() for name, terms in scan.unseen.items()}
    counts = Counter(trees=scan.trees, waived=waived)
    return _Outcome(violations, counts, unseen, list(report.notes), problems)


def _names(entry: Entry) -> tuple[str, str]:
    """A waiver may name a sentence by its words, though the sentence has been given an ID since."""
    return sentence_name(entry), " ".join(entry.tokens())


def _cautions(loaded: Loaded, outcomes: list[_Outcome]) -> Iterator[str]:
    if not any(outcome.counts["trees"] for outcome in outcomes):
        return
    for name, pattern in loaded.rules.patterns.items():
        first, *others = (outcome.unseen[name] for outcome in outcomes)
        unseen = (one for one in first if all(one in other for other in others))
        yield from (f"{name}: {caution}" for caution in (*unseen, *pattern.cautions))


def _print(violations: list[dict[str, Any]], as_json: bool) -> None:
    try:
        if as_json:
            print(json.dumps(violations, ensure_ascii=False))
        for one in () if as_json else violations:
            print(f"{one['file']}:{one['line']}:", *f"{one['rule']}: {one['message']}".split())
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has seen enough, but the status must still be true
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
