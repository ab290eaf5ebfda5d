"""A project's rules, compiled once, and their violations in a tree."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from parser_core import search
from parser_core.editing import State, findings
from parser_core.formats import Entry, Node, penn_head_rules
from parser_core.rules.keys import Keys
from parser_core.rules.queries import only_marks_hits
from parser_core.rules.rule import ERROR, SEVERITIES, WARNING, Checked, Rule, RuleError, Violation
from parser_core.rules.targets import entry_and_targets
from parser_core.rules.timing import SECONDS, Hit, allowance, hits_in_time
from parser_core.rules.validators import Validator, ValidatorError
from parser_core.schemes import Scheme
from parser_core.search import Labels, Layout, Pattern, parse_query
from parser_core.trees import HeadRules, InputError

_VALIDATORS_SHARE = 5
"""A validator is timed by the clock, so it gets this many times as long as a pattern."""
_MOST_KEPT = 50
_VALIDATOR = re.compile(r"\s*validator\s*:\s*([\w.-]+)\s*")


class RuleSet:
    """Rules that are ready to be checked. It is immutable, so threads can share it.

    Rules that are switched off are left out. A rule that cannot be used raises a `RuleError`, or,
    if the set is `lenient`, is left out too, and `broken` says why.

    >>> from parser_core.formats import Node, one_line
    >>> rules = RuleSet([Rule("noun", "Write NN.", "N=n", fix="relabel n NN")])
    >>> tree = Entry(Node("NP", children=[Node("N", "sea"), Node("N", "gull")]))
    >>> first, second = rules.check(tree).violations
    >>> one_line(rules.fixed(tree, second).root)
    '(NP (N sea) (NN gull))'
    """

    def __init__(
        self,
        rules: Iterable[Rule] = (),
        heads: Callable[[], HeadRules] = penn_head_rules,
        definitions: Mapping[str, str] | None = None,
        scheme: Scheme | None = None,
        lenient: bool = False,
    ) -> None:
        self.rules: dict[str, Rule] = {}
        self.patterns: dict[str, Pattern] = {}
        self.validators: dict[str, Validator] = {}
        self.broken: dict[str, str] = {}
        self._fixes: dict[str, search.Rule] = {}
        self._latest: dict[object, dict[str, list[Hit]]] = {}
        self._heads, self._definitions, self._scheme = cache(heads), definitions, scheme
        for rule in (rule for rule in rules if rule.enabled):
            try:
                self._compile(rule)
            except RuleError as error:
                if not lenient:
                    raise
                self.broken[rule.name] = error.cause
        self.errors = frozenset(n for n, rule in self.rules.items() if rule.severity == ERROR)

    @classmethod
    def joined(cls, sets: Iterable[RuleSet]) -> RuleSet:
        """Join sets whose rules have different names, such as those with other definitions."""
        whole = cls()
        for part in sets:
            whole.rules |= part.rules
            whole.patterns |= part.patterns
            whole.validators |= part.validators
            whole.broken |= part.broken
            whole.errors |= part.errors
            whole._fixes |= part._fixes
        return whole

    def __bool__(self) -> bool:
        return bool(self.rules)

    def can_fix(self, rule: str) -> bool:
        return rule in self._fixes

    def check(
        self,
        entry: Entry,
        seconds: float = SECONDS,
        only: Container[str] | None = None,
        tree: Layout | None = None,
    ) -> Checked:
        """Check a tree against all the rules, or `only` those with these names.

        A caller that has already laid out the `tree` may pass it.
        """
        tree = tree or Layout(entry)
        keys, hits_of = Keys(tree), self.hits(tree, seconds, only)
        found: list[tuple[int, Violation]] = []
        slow, failed = [], {}
        for name, rule in self.rules.items():
            if only is not None and name not in only:
                continue
            if name in self.validators:
                try:
                    found += self._validated(rule, entry, tree, keys, allowance(tree, seconds))
                except ValidatorError as error:
                    failed[name] = str(error)
            elif (hits := hits_of[name]) is None:
                slow.append(name)
            elif hits:
                said, can_fix = (name, rule.message, rule.severity), name in self._fixes
                for key, (_, (at, *_)) in keys.of_hits(hits).items():
                    found.append((at, Violation(*said, tree.nodes[at], key, can_fix)))
        found.sort(key=lambda pair: pair[0])
        return Checked(tuple(one for _, one in found), tuple(slow), failed)

    def hits(
        self, tree: Layout, seconds: float = SECONDS, only: Container[str] | None = None
    ) -> dict[str, list[Hit] | None]:
        """Return the hits of each pattern, or None for one that is too slow.

        The latest trees' hits are kept, since an edit's tree is checked first for the parser to
        obey and then for the annotator to see.
        """
        if len(self._latest) > _MOST_KEPT:
            self._latest.clear()
        known = self._latest.setdefault((*tree.symbols, *tree.parent, *tree.first), {})
        names = [name for name in self.patterns if only is None or name in only]
        if new := [name for name in names if name not in known]:
            labels, seconds = Labels(tree), allowance(tree, seconds)
            for name in new:
                if (hits := hits_in_time(labels, self.patterns[name], seconds)) is not None:
                    known[name] = hits
        return {name: known.get(name) for name in names}

    def check_state(
        self,
        state: State,
        known: Container[tuple[str, str]] | None = None,
        seconds: float = SECONDS,
        only: Container[str] | None = None,
    ) -> Checked:
        """Check the tree in an editor, and give each violation its `target`.

        Given the `known` labels of a tag set, it checks the built-in rules too.
        """
        built_in = [] if known is None else list(findings(state, known))
        if not (self or built_in):
            return Checked((), (), {})
        entry, targets = entry_and_targets(state)
        tree = Layout(entry)
        checked = self.check(entry, seconds, only, tree)
        found = [one._replace(target=targets.get(one.node)) for one in checked.violations]
        if built_in:
            keys, numbers = Keys(tree), _numbers(tree)
            tops = {target: node for node, target in reversed(targets.items())}
            for rule, message, target in built_in:
                node = tops.get(target, entry.root) if target else entry.root
                key = keys.of(numbers[node], message)
                found.append(Violation(rule, message, WARNING, node, key, False, target))
            found.sort(key=lambda one: numbers[one.node])
        return checked._replace(violations=tuple(found))

    def fixed(self, entry: Entry, violation: Violation) -> Entry:
        """Return a copy of the tree with this one violation mended."""
        name, tree = violation.rule, Layout(entry)
        if name not in self._fixes:
            raise InputError(f"The rule “{name}” has no fix. Mend the tree by hand.")
        hits = self.hits(tree, search.SECONDS_A_TREE, {name})[name]
        if not (hit := Keys(tree).of_hits(hits or ()).get(violation.key)):
            raise InputError("There is nothing to fix, since the node has changed.")
        new, done = self._fixes[name].apply_at(entry, tree.nodes[hit.at])
        if new is None:
            cause = next((one.refusal for one in done if one.refusal), "It changes nothing here.")
            raise InputError(f"The fix for “{name}” was not applied. {cause}")
        return new

    def _validated(
        self, rule: Rule, entry: Entry, tree: Layout, keys: Keys, seconds: float
    ) -> Iterable[tuple[int, Violation]]:
        faults = self.validators[rule.name].faults(entry, seconds * _VALIDATORS_SHARE)
        numbers, found = _numbers(tree), {}
        for node, message, severity in faults:
            severity = severity if rule.severity == ERROR else WARNING
            key = keys.of(at := numbers[node], message)
            found[key] = at, Violation(rule.name, message or rule.message, severity, node, key)
        return found.values()

    def _compile(self, rule: Rule) -> None:
        name = rule.name
        if name in self.rules:
            raise RuleError(name, "name", "Another rule has this name. Rename one of them.")
        if rule.severity not in SEVERITIES:
            cause = f"The severity is “{rule.severity}”. Write “error” or “warning”."
            raise RuleError(name, "severity", cause)
        if called := _VALIDATOR.fullmatch(rule.pattern):
            if rule.fix.strip():
                raise RuleError(name, "fix", "A validator cannot have a fix. Remove the fix.")
            with _blaming(name, "pattern"):
                self.validators[name] = Validator(called[1])
        else:
            with _blaming(name, "pattern"):
                pattern = parse_query(
                    rule.pattern, heads=self._heads, definitions=self._definitions
                )
            if rule.fix.strip() or not only_marks_hits(pattern):
                with _blaming(name, "fix"):
                    fix = search.Rule.parse(
                        rule.pattern, rule.fix, heads=self._heads, definitions=self._definitions
                    )
                self._fixes[name] = replace(fix, scheme=self._scheme)
            self.patterns[name] = pattern
        self.rules[name] = rule


@contextmanager
def _blaming(rule: str, field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise RuleError(rule, field, str(error)) from None


def _numbers(tree: Layout) -> dict[Node, int]:
    return {node: at for at, node in enumerate(tree.nodes) if not tree.is_word(at)}
