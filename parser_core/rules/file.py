"""The rules file: a project's rules, waivers and CorpusSearch definitions, in TOML."""

from __future__ import annotations

import re
import tomllib
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

from parser_core.formats import BLANK
from parser_core.rules.rule import ERROR, SEVERITIES, Rule, RuleError, Waiver
from parser_core.rules.rule_set import RuleSet
from parser_core.trees import FormatError

MOST_CHARACTERS = 10_000_000

_REQUIRED = {"rule": ("name", "message", "pattern"), "waiver": ("sentence", "rule", "key")}
_OPTIONAL = {"rule": ("severity", "fix", "enabled"), "waiver": ("reason",)}
# Strings and comments are matched only so that nothing in them is taken for a header or a key.
_PARTS = re.compile(
    r"""^[ \t]*\[\[[ \t]*(?P<table>\w+)[ \t]*\]\]|^[ \t]*(?P<key>[\w-]+)[ \t]*=|\#.*"""
    r"""|'''(?s:.*?)'{3,5}|\"\"\"(?s:\\.|[^\\])*?"{3,5}|'.*?'|"(?:\\.|[^\\"\n])*\"""",
    re.MULTILINE,
)
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_CONTROL = r"\x00-\x08\x0b-\x1f\x7f"


class RulesFile(NamedTuple):
    """What a rules file holds. `definitions` has the text of each `define:` file, by its name."""

    rules: Sequence[Rule] = ()
    waivers: Sequence[Waiver] = ()
    definitions: Mapping[str, str] = BLANK

    def with_definitions(self, others: Mapping[str, str]) -> Mapping[str, str]:
        """Return the file's definitions, with the `others` for any name that it lacks."""
        return ChainMap(dict(self.definitions), others)  # type: ignore[arg-type]


def read_rules(text: str, name: str, definitions: Mapping[str, str] = BLANK) -> RulesFile:
    """Read a rules file, or raise a `FormatError` that names the line at fault.

    Each rule that is switched on must compile, with the file's definitions or else with these.
    """
    found, lines = _parsed(text.removeprefix("\ufeff"), name)
    try:
        RuleSet(found.rules, definitions=found.with_definitions(definitions))
    except RuleError as error:
        own = lines[[rule.name for rule in found.rules].index(error.rule)]
        cause = f"in the rule “{error.rule}”: {error.cause}"
        raise FormatError(cause, name, own.get(error.field, own.get("", 0))) from None
    return found


def write_rules(file: RulesFile) -> str:
    """Write a rules file. Its parts are sorted, so that the same rules always give the same text.

    >>> print(write_rules(RulesFile([Rule("one-subject", "Two subjects.", r"/SBJ\\b/ $ /SBJ/")])))
    [[rule]]
    name = "one-subject"
    message = "Two subjects."
    severity = "error"
    pattern = '''/SBJ\\b/ $ /SBJ/'''
    <BLANKLINE>
    """
    tables = ["\n".join(_rule_lines(rule)) for rule in sorted(file.rules, key=lambda r: r.name)]
    if file.definitions:
        named = sorted(file.definitions.items())
        tables.append(
            "\n".join(["[definitions]", *(f"{_quoted(n)} = {_literal(t)}" for n, t in named)])
        )
    for waiver in sorted(set(file.waivers)):
        values = (f"{key} = {_quoted(value)}" for key, value in waiver._asdict().items())
        tables.append("\n".join(["[[waiver]]", *values]))
    return "\n".join(f"{table}\n" for table in tables)


def starter_rules() -> Sequence[Rule]:
    """Return the rules for Penn-style English that come with the package, all switched off."""
    text = files("parser_core.rules").joinpath("penn-english.toml").read_text("utf-8")
    return read_rules(text, "penn-english.toml").rules


def _parsed(text: str, name: str) -> tuple[RulesFile, list[dict[str, int]]]:
    """Return the file's contents, and for each rule the line of each of its keys."""
    data = _toml(text, name)
    lines = _lines(text)
    for key in data.keys() - {"rule", "waiver", "definitions"}:
        cause = f"“{key}” is no part of a rules file. Begin each rule with [[rule]]."
        line = re.search(rf"^[ \t\[]*{re.escape(key)}\b", text, re.MULTILINE)
        raise FormatError(cause, name, text.count("\n", 0, line.start()) + 1 if line else 0)
    rules, waivers = (list(_tables(data, kind, lines[kind], name)) for kind in _REQUIRED)
    names: set[str] = set()
    for values, own in rules:
        if values["name"] in names:
            cause = f"two rules are named “{values['name']}”. Rename one of them."
            raise FormatError(cause, name, own.get("name", 0))
        names.add(values["name"])
        if (severity := values.get("severity", ERROR)) not in SEVERITIES:
            cause = f'the severity is “{severity}”. Write "error" or "warning".'
            raise FormatError(cause, name, own.get("severity", 0))
    definitions = data.get("definitions", {})
    if not isinstance(definitions, dict) or {*map(type, definitions.values())} - {str}:
        cause = "each of the [definitions] must be a text under a file's name in quotes"
        raise FormatError(f"{cause}, like \"terms.def\" = '''verb: VB*'''.", name)
    found = [Rule(**values) for values, _ in rules], [Waiver(**values) for values, _ in waivers]
    return RulesFile(*found, definitions), [own for _, own in rules]


def _toml(text: str, name: str) -> dict[str, Any]:
    if len(text) > MOST_CHARACTERS:
        raise FormatError(f"the limit for a rules file is {MOST_CHARACTERS:,} characters.", name)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = _PLACE.fullmatch(str(error))
        cause = place[1] if place else "it is too intricate"
        line = int(place[2] or text.rstrip().count("\n") + 1) if place else 0
        cure = "Write each value as key = \"text\", and a pattern between ''' and '''."
        raise FormatError(f"this is not TOML ({cause}). {cure}", name, line) from None


def _lines(text: str) -> dict[str, list[dict[str, int]]]:
    """For each table of each kind, give the line of each key, and that of its header under ""."""
    found: dict[str, list[dict[str, int]]] = defaultdict(list)
    own: dict[str, int] = {}
    line, counted = 1, 0
    for part in _PARTS.finditer(text):
        line, counted = line + text.count("\n", counted, part.start()), part.start()
        if part["table"]:
            found[part["table"]].append(own := {"": line})
        elif part["key"]:
            own.setdefault(part["key"], line)
    return found


def _tables(
    data: dict[str, Any], kind: str, lines: list[dict[str, int]], name: str
) -> Iterator[tuple[dict[str, Any], dict[str, int]]]:
    tables, keys = data.get(kind, []), (*_REQUIRED[kind], *_OPTIONAL[kind])
    if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise FormatError(f"begin each {kind} with [[{kind}]], in double brackets.", name)
    for number, table in enumerate(tables):
        own = lines[number] if number < len(lines) else {}
        for key, value in table.items():
            if key not in keys:
                cause = f"a {kind} has no “{key}”. It may have: {', '.join(keys)}."
            elif key == "enabled" and not isinstance(value, bool):
                cause = "“enabled” must be true or false, with no quotes."
            elif key != "enabled" and not isinstance(value, str):
                cause = f"“{key}” must be a text. Put it in quotes."
            elif key != "enabled" and "\0" in value:
                cause = f"“{key}” has a null character in it. Remove that."
            else:
                continue
            raise FormatError(cause, name, own.get(key, own.get("", 0)))
        for key in _REQUIRED[kind]:
            if not table.get(key, "").strip():
                cause = f'this {kind} has no {key}. Add a line like {key} = "…".'
                raise FormatError(cause, name, own.get("", 0))
        yield table, own


def _rule_lines(rule: Rule) -> Iterator[str]:
    yield "[[rule]]"
    yield f"name = {_quoted(rule.name)}"
    yield f"message = {_quoted(rule.message)}"
    yield f"severity = {_quoted(rule.severity)}"
    if not rule.enabled:
        yield "enabled = false"
    yield f"pattern = {_literal(rule.pattern)}"
    if rule.fix:
        yield f"fix = {_literal(rule.fix)}"


def _literal(text: str) -> str:
    """Write a text so that it needs no escapes, if TOML allows that. Lines end as in Unix."""
    text = text.replace("\r\n", "\n")
    if re.search(f"'''|[{_CONTROL}]", text):
        return _quoted(text)
    return f"'''\n{text}'''" if "\n" in text else f"'''{text}'''"


def _quoted(text: str) -> str:
    text = re.sub(r'["\\]', r"\\\g<0>", text).replace("\n", r"\n")
    return '"' + re.sub(f"[{_CONTROL}]", lambda found: f"\\u{ord(found[0]):04x}", text) + '"'
