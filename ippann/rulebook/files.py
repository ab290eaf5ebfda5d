"""A project's rules as one file, and taking in rules files and CorpusSearch queries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from django.db import transaction

from ippann.accounts.models import User
from ippann.projects.models import Project
from ippann.rulebook import census, selectors
from ippann.rules import services, waivers
from ippann.rules.models import MAX_REASON
from ippann.search.selectors import sentences_in
from ippann.tag_sets.queries import definitions_of, set_definitions
from parser_core import InputError
from parser_core.formats import Source, unpack
from parser_core.rules import (
    ERROR,
    Rule,
    RuleError,
    RulesFile,
    Waiver,
    read_rules,
    rule_from_query,
    sentence_name,
    write_rules,
)

MOST_BYTES = 10 * 2**20
_QUERY, _DEFINITIONS, _RULES = "query", "definitions", "rules"
_KINDS = {".q": _QUERY, ".def": _DEFINITIONS, ".prf": _DEFINITIONS, ".toml": _RULES}


@dataclass
class Outcome:
    """What an import did. `notes` say what it left out, and why."""

    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    definitions: int = 0
    waivers: int = 0
    notes: list[str] = field(default_factory=list)


def exported(project: Project) -> str:
    """Write the rules file, with the waivers that hold in the trees which everyone sees."""
    granted = list(waivers.public(project).select_related("rule"))
    held = {
        (sentence_name(entry), one.rule.name, one.key): one.reason
        for one, entry in selectors.holding(project, granted).items()
    }
    rules = [row.plain for row in project.rules.all()]
    own = [Waiver(*violation, reason) for violation, reason in held.items()]
    return write_rules(RulesFile(rules, own, definitions_of(project)))


def take_in(
    project: Project,
    user: User,
    uploads: Iterable[Source],
    replacing: bool = False,
    severity: str = ERROR,
) -> Outcome:
    """Add the rules in some files. Queries get this `severity`.

    A rule or a definitions file that differs from the project's own of that name is left out,
    unless it is `replacing` that. A query that cannot be used is left out too, and named.
    """
    outcome = Outcome()
    given = _read(project, uploads, severity, outcome)
    with transaction.atomic():
        project.lock()
        _take_definitions(project, given, replacing, outcome)
        with services.changing(project):
            _take_rules(project, user, given.rules, replacing, outcome)
    if given.waivers:
        _take_waivers(project, user, given.waivers, outcome)
    return outcome


def _read(
    project: Project, uploads: Iterable[Source], severity: str, outcome: Outcome
) -> RulesFile:
    texts = _texts(uploads, outcome)
    definitions = {PurePosixPath(name).name: text for name, text in texts[_DEFINITIONS]}
    rules, waived = list[Rule](), list[Waiver]()
    for name, text in texts[_RULES]:
        file = read_rules(text, name, {**definitions_of(project), **definitions})
        rules += file.rules
        waived += file.waivers
        definitions |= file.definitions
    for name, text in texts[_QUERY]:
        rules.append(replace(rule_from_query(PurePosixPath(name).stem, text), severity=severity))
    if not (rules or waived or definitions):
        raise InputError("No rules were found. Choose a rules file, .q files, or a zip of them.")
    return RulesFile(rules, waived, definitions)


def _texts(uploads: Iterable[Source], outcome: Outcome) -> dict[str, list[tuple[str, str]]]:
    """Sort the files by kind. One of no known kind is a rules file, unless it is in a zip."""
    texts, others, size = defaultdict(list), [], 0
    for upload in uploads:
        for file in unpack(upload):
            kind = _KINDS.get(PurePosixPath(file.name).suffix.lower())
            if not kind and file is not upload:
                others.append(file.name)
                continue
            if (size := size + file.size) > MOST_BYTES:
                raise InputError(f"The limit for an import of rules is {MOST_BYTES >> 20} MB.")
            text = "".join(line.rstrip("\r\n") + "\n" for line in file.lines())
            texts[kind or _RULES].append((file.name, text))
    if others:
        outcome.notes.append(f"Left out, as neither rules nor definitions: {_listed(others)}.")
    return texts


def _take_definitions(
    project: Project, given: RulesFile, replacing: bool, outcome: Outcome
) -> None:
    project.refresh_from_db(fields=["definitions"])
    own = definitions_of(project)
    for name, text in given.definitions.items():
        if name in own and own[name].split() == text.split():
            continue
        if name in own and not replacing:
            outcome.notes.append(f"The project has a different {name}, which was not replaced.")
            continue
        try:
            set_definitions(project, name, text)
        except InputError as error:
            outcome.notes.append(f"{name} was left out. {error}")
        else:
            outcome.definitions += 1


def _take_rules(
    project: Project, user: User, rules: Sequence[Rule], replacing: bool, outcome: Outcome
) -> None:
    own, new, differing = {row.name: row for row in project.rules.all()}, [], []
    names: set[str] = set()
    for rule in rules:
        try:
            if rule.name in names:
                raise RuleError(rule.name, "name", "An earlier one in these files has its name.")
            services.validate(project, rule, may_be_broken=not rule.enabled)
        except RuleError as error:
            outcome.notes.append(f"“{error.rule}” was left out. {error.cause}")
            continue
        names.add(rule.name)
        if not (row := own.get(rule.name)):
            new.append(rule)
        elif row.plain == rule:
            outcome.unchanged += 1
        elif replacing:
            services.change(row, user, rule, row.version)
            outcome.replaced += 1
        else:
            differing.append(rule.name)
    services.add(project, user, new)
    outcome.added = len(new)
    if differing:
        outcome.notes.append(f"Not replaced, though the project's differ: {_listed(differing)}.")


def _take_waivers(project: Project, user: User, given: Sequence[Waiver], outcome: Outcome) -> None:
    """Find each waiver's violation among the sentences that break its rule."""
    reasons = {(one.sentence, one.rule, one.key): one.reason for one in given}
    names, sentences = {one.rule for one in given}, {one.sentence for one in given}
    granted = list(waivers.public(project).select_related("rule"))
    held = selectors.holding(project, granted).items()
    placed = {(sentence_name(entry), one.rule.name, one.key) for one, entry in held}
    taken = census.take(project)
    broken = {pk for name in names & taken.found.keys() for pk in taken.found[name][0].tolist()}
    named = [pk for pk, entry in census.trees(broken) if sentence_name(entry) in sentences]
    for sentence in sentences_in(named):
        for _, entry, one in selectors.open_in(project, sentence, names):
            if (violation := (sentence_name(entry), one.rule, one.key)) in reasons:
                waivers.grant(sentence, user, one, reasons[violation][:MAX_REASON])
                placed.add(violation)
                outcome.waivers += 1
    if lost := len(reasons.keys() - placed):
        outcome.notes.append(
            f"Waivers that fit no violation in this project's trees were left out: {lost:,}. "
            "If their trees are still to come, import this file again after those."
        )


def _listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if names[most:] else ""
    return ", ".join(names[:most]) + more
