"""Reading a Tregex pattern."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from parser_core.formats import penn_head_rules
from parser_core.search.descriptions import Description, Test
from parser_core.search.layout import CATEGORY, TEXT, WITH_LEMMA, basic_category
from parser_core.search.patterns import (
    AllOf,
    AnyOf,
    Condition,
    Link,
    Maybe,
    NodePattern,
    Not,
    Pattern,
)
from parser_core.search.relations import SIGNS, Axis, Relation
from parser_core.search.scanner import BETWEEN_SLASHES, Scanner
from parser_core.trees import HeadRules, InputError, category, escape

MAX_LENGTH = 2000
MAX_NESTING = 30
MAX_RELATIONS = 100

_PLAIN = r"""[^\s()\[\]/|@!#%&=?<>~.,$:;{}"]"""
# A final dollar sign belongs to the label in PRP$ and PRO$-N, but is a relation in NP$ VP.
_LABEL = rf"{_PLAIN}+(?:\$(?:-[A-Z]+)?(?=\s*(?:$|[)\]|=<>&$;}}])|\s+[!?]?[<>$.,\[]))?|\?(?![<>$.,])"
_QUOTED = r'"((?:\\.|[^\\"])*)"'
_NAME = r"[^\W\d]\w*|\d+"
_SIGN = "|".join(map(re.escape, sorted(SIGNS, key=len, reverse=True)))
_CONDITION = r"[!?\s(\[]*(?:[<>$.,:]|==)"
_ANYTHING = NodePattern(Description())
_A_NODE = 'a node, like NP, @NP, /^NP/, __ or "," in quotes'
_A_RELATION = "a relation, like < or $"


Heads = Callable[[], HeadRules]


def parse_pattern(text: str, as_tgrep: bool = False, heads: Heads = penn_head_rules) -> Pattern:
    """Read a pattern, or raise an `InputError` that says where it goes wrong.

    Regular expressions are Java's, and a description with a hyphen also matches a word as
    `word-lemma`. With `as_tgrep`, they are Python's and lemmas are not seen, as in NLTK.
    `heads` is called only if the pattern asks for a head.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"The limit for a pattern is {MAX_LENGTH:,} characters.")
    return _Parser(unicodedata.normalize("NFC", text), as_tgrep, heads).pattern()


def label_pattern(kind: str, name: str) -> str:
    """Write the pattern that finds the uses of one entry of a tag set."""
    quoted = re.sub(r'["\\]', r"\\\g<0>", name)
    return f'{{{kind}:"{quoted}"}}'


def has_hyphen(expression: str) -> bool:
    """Tell whether a regular expression spells out a hyphen, outside any class of characters."""
    return "-" in re.sub(r"\[.*?\]", "", expression)


class _Parser(Scanner):
    def __init__(self, text: str, as_tgrep: bool, heads: Heads) -> None:
        super().__init__(text, "pattern", r"\s*")
        self._as_tgrep, self._names, self._heads = as_tgrep, set[str](), cache(heads)
        self._depth = self._negations = self._relations = 0
        self._named: dict[str, Description] = {}
        self._terms: dict[str, Description] = {}

    def pattern(self) -> Pattern:
        top = self._alternatives()
        if self.peek(r"[)\]]"):
            raise self.error(f"the “{self.text[self.at :].strip()[0]}” closes nothing. Remove it.")
        self.need(r"\Z", _A_RELATION)
        return Pattern(top, frozenset(self._names), self._named, self._terms, (*self.cautions,))

    def _alternatives(self) -> NodePattern:
        before = set(self._names)
        nodes, named = [self._node_with_conditions()], set(self._names)
        while self.take(r"\|\|?"):
            self._names = set(before)
            nodes.append(self._node_with_conditions())
            named |= self._names
        self._names = named
        either = AnyOf(tuple(Link(SIGNS["=="], node) for node in nodes))
        return replace(_ANYTHING, condition=either) if nodes[1:] else nodes[0]

    def _node_with_conditions(self) -> NodePattern:
        node = self._node()
        return _having(node, self._any_of()) if self.peek(_CONDITION) else node

    def _node(self) -> NodePattern:
        if self.take(r"\("):
            self._descend(1)
            node = self._alternatives()
            self.need(r"\)", "a “)” or a relation")
            self._descend(-1)
            return node
        if found := self.take(rf"(!?)\s*(?:=|(@?)(~))({_NAME})"):
            name = self._known(found[4])
            node = replace(_ANYTHING, same_as=name)
            if found[3]:
                node = replace(_ANYTHING, like=name, by_category=bool(found[2]))
            if found[1]:
                node = replace(_ANYTHING, condition=Not(Link(SIGNS["=="], node)))
        elif self.take(rf"_ROOT_(?!{_PLAIN})"):
            node = replace(_ANYTHING, condition=Not(Link(SIGNS[">"], _ANYTHING)))
        else:
            description = self._description()
            node = NodePattern(description, captures=self._captures(description))
        if found := self.take(rf"=({_NAME})"):
            node = replace(node, name=self._new(found[1]))
            earlier = self._named.get(node.name, Description()).tests
            self._named[node.name] = Description(earlier + node.description.tests)
        return node

    def _description(self) -> Description:
        negated, key = bool(self.take("!")), CATEGORY if self.take("@") else TEXT
        if self.take(rf"__(?!{_PLAIN})"):
            return Description((), negated)
        tests = self._term(key)
        while self.take(rf"\|(?![\s|]|{_CONDITION})", adjacent=True):
            tests += self._term(CATEGORY if self.take("@") else key)
        return Description(tuple(tests), negated)

    def _term(self, key: str) -> list[Test]:
        start, tests = self.at, self._tests(key)
        written = "@" * (key == CATEGORY) + self.text[start : self.at].strip()
        self._terms[written] = Description(tuple(tests))
        return tests

    def _tests(self, key: str) -> list[Test]:
        if found := self.take(r"\{\s*(\w[\w.-]*)\s*:"):
            tests = [self._value(found[1], r"[^\s|}]+")]
            while self.take(r"\|"):
                tests.append(self._value(found[1], r"[^\s|}]+"))
            self.need(r"\}", "a “}”")
            return tests
        test = self._value(key, _LABEL)
        if key == CATEGORY and category(test.name) != test.name:
            raise self.error(f"@ leaves out what follows the category. Try /^{test.name}/.")
        if key == CATEGORY and basic_category(test.name) != test.name:
            # In Tregex, @NP_SBJ could match nothing, so it is free to mean NP_SBJ with any suffix.
            source = f"^{re.escape(test.name)}(?:[-=;:]|$)"
            return [Test(TEXT, expression=self.regex(source, is_java=False))]
        hyphenated = has_hyphen(test.expression.pattern) if test.expression else "-" in test.name
        has_lemma = hyphenated and key == TEXT and not self._as_tgrep
        return [test, replace(test, key=WITH_LEMMA)] if has_lemma else [test]

    def _value(self, key: str, plain: str) -> Test:
        if found := self.take(f"/{BETWEEN_SLASHES}/"):
            return Test(key, expression=self.regex(found[1], is_java=not self._as_tgrep))
        if self.peek("/"):
            raise self.error("a regular expression has no closing “/”. Add one.")
        if found := self.take(_QUOTED):
            name = re.sub(r'\\([\\"])', r"\1", found[1])
            return Test(key, name if key == "empty" else escape(name))
        return Test(key, self.need(plain, _A_NODE)[0])

    def _captures(self, description: Description) -> tuple[tuple[int, str], ...]:
        captures = []
        while found := self.take(rf"#(\d{{1,3}})(%(?:{_NAME}))"):
            groups = (t.expression.groups if t.expression else -1 for t in description.tests)
            if description.negated or min(groups, default=-1) < int(found[1]):
                raise self.error(f"{found[0]} must follow a regular expression with that group.")
            captures.append((int(found[1]), found[2]))
            self._names |= set() if self._negations else {found[2]}
        return tuple(captures)

    def _any_of(self) -> Condition:
        before = set(self._names)
        parts, named = [self._all_of()], set(self._names)
        while self.take(rf"\|\|?(?={_CONDITION})"):
            self._names = set(before)
            parts.append(self._all_of())
            named |= self._names
        self._names = named
        return AnyOf(tuple(parts)) if parts[1:] else parts[0]

    def _all_of(self) -> Condition:
        parts = [self._condition()]
        while self.take("&") or self.peek(_CONDITION):
            parts.append(self._condition())
        return AllOf(tuple(parts)) if parts[1:] else parts[0]

    def _condition(self) -> Condition:
        self._descend(1)
        condition: Condition
        if self.take("!"):
            self._negations += 1
            condition = Not(self._condition())
            self._negations -= 1
        elif self.take(r"\?"):
            condition = Maybe(self._condition())
        elif opening := self.take(r"[(\[]"):
            condition, closing = self._any_of(), ")" if opening[0] == "(" else "]"
            self.need(re.escape(closing), f"a “{closing}”")
        else:
            condition = self._link()
        self._descend(-1)
        return condition

    def _link(self) -> Condition:
        self._count_relation()
        if found := self.take(r"(?:<<?|>>?)#"):
            return Link(replace(SIGNS[found[0].strip()], heads=self._heads()), self._node())
        if self.take(r"<\.\.\."):
            return self._exact_children()
        if found := self.take(r"<<<(-?\d{1,6})"):
            return Link(Relation(Axis.LEAF, place=self._place(found[1])), self._node())
        if self.take("<<<"):
            return Link(SIGNS["<<"], _having(self._node(), Not(Link(SIGNS["<"], _ANYTHING))))
        if self.take("<="):
            node = self._node()
            return AnyOf((Link(SIGNS["=="], node), Link(SIGNS["<"], node)))
        if found := self.take(r"([<>.,])\+\s*([(\[])"):
            relation = replace(SIGNS[found[1]], via=self._description())
            self.need(r"[)\]]", "a closing bracket")
        elif found := self.take(r"([<>])(-?\d{1,6})"):
            relation = replace(SIGNS[found[1]], place=self._place(found[2]))
        else:
            relation = SIGNS[self.need(_SIGN, _A_RELATION)[0]]
        starts_anew = relation.axis == Axis.ANY and self.peek("=")
        return Link(relation, self._node_with_conditions() if starts_anew else self._node())

    def _place(self, number: str) -> int:
        if not int(number):
            raise self.error("children and words are counted from 1, or from -1 at the right.")
        return int(number)

    def _exact_children(self) -> Condition:
        self.need(r"\{", "a “{”")
        nodes = [self._node()]
        while self.take(";"):
            self._count_relation()
            nodes.append(self._node())
        self.need(r"\}", "a “;” or a “}”")
        links = [Link(Relation(Axis.CHILD, place=n), node) for n, node in enumerate(nodes, 1)]
        return AllOf((*links, Not(Link(Relation(Axis.CHILD, place=len(nodes) + 1), _ANYTHING))))

    def _count_relation(self) -> None:
        self._relations += 1
        if self._relations > MAX_RELATIONS:
            raise self.error(f"the limit is {MAX_RELATIONS} relations.")

    def _descend(self, levels: int) -> None:
        self._depth += levels
        if self._depth > 2 * MAX_NESTING:
            raise self.error(f"the limit is {MAX_NESTING} levels of brackets.")

    def _new(self, name: str) -> str:
        if self._negations:
            raise self.error(f"={name} names a node that must not be there. Remove the name.")
        if name in self._names:
            raise self.error(f"two nodes are named {name}. To mean the same one, write ={name}.")
        self._names.add(name)
        return name

    def _known(self, name: str) -> str:
        if name not in self._names:
            raise self.error(f"no node has been named {name}. Name one first, like NP={name}.")
        return name


def _having(node: NodePattern, condition: Condition) -> NodePattern:
    both = AllOf((node.condition, condition)) if node.condition else condition
    return replace(node, condition=both)
