"""Applying a pattern and its script to one tree.

As in Tsurgeon, the pattern is matched afresh after each change. But a hit is taken only once, and
never one that names a node which the script has made, so every revision comes to an end.

Leaving one hit out could uncover matches that no preview has shown. So the hits are always those of
a run that leaves nothing out, and the chosen ones are then repeated on a fresh copy of the tree.

A CorpusSearch query's own commands are run at the matches that the tree had before any change.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from parser_core.formats import Entry, Node, descendants, penn_head_rules
from parser_core.schemes import Scheme
from parser_core.search.corpussearch.surgery import Row, steps_at
from parser_core.search.descriptions import Deadline
from parser_core.search.draft import Draft, Hit, Revised
from parser_core.search.layout import WITH_LEMMA, Layout
from parser_core.search.patterns import Bindings, Pattern
from parser_core.search.queries import is_corpussearch, parse_query
from parser_core.search.relabelling import Target
from parser_core.search.scripts import Script, parse_script
from parser_core.search.surgery import Match
from parser_core.search.tregex import Heads
from parser_core.trees import InputError

SECONDS_A_TREE = 10


@dataclass(frozen=True)
class Rule:
    """A Tregex pattern with the Tsurgeon script that is run at each of its hits, or a CorpusSearch
    query with its revision commands.

    >>> from parser_core.formats import Node, one_line
    >>> tree = Entry(Node("NP", children=[Node("N", "sea"), Node("N", "gull")]))
    >>> rule = Rule.parse("N=n", "relabel n NN")
    >>> first, second = rule.apply(tree).hits
    >>> one_line(rule.apply(tree, skipped={first.key}).entry.root)
    '(NP (N sea) (NN gull))'
    """

    pattern: Pattern
    script: Script
    may_change_words: bool = False
    scheme: Scheme | None = None
    """The scheme of the trees. Without one, each follows the usual scheme of its file."""

    @classmethod
    def parse(
        cls,
        pattern: str,
        script: str,
        may_change_words: bool = False,
        heads: Heads = penn_head_rules,
        definitions: Mapping[str, str] | None = None,
    ) -> Rule:
        parsed = parse_query(pattern, heads=heads, definitions=definitions)
        if parsed.script and script.strip():
            raise InputError("That query has revision commands of its own. Leave the script empty.")
        if parsed.script:
            return cls(parsed, parsed.script, may_change_words)
        if is_corpussearch(pattern) and not script.strip():
            raise InputError(
                "That query has no revision command. Flag a node, as in {1}NP*, and add a line "
                "like “append_label{1}: -SBJ”."
            )
        return cls(parsed, parse_script(script, parsed.names), may_change_words)

    def apply(self, entry: Entry, skipped: Collection[str] = (), explain: bool = False) -> Revised:
        """Revise a copy of `entry`, at every hit but those whose keys are `skipped`.

        A match at which the script changes nothing is no hit. With `explain`, each hit comes with
        excerpts of the tree before and after it.
        """
        deadline = Deadline(SECONDS_A_TREE)
        draft = Draft(entry, deadline, self.may_change_words, explain, bool(skipped), self.scheme)
        taken = list(self._run(draft, deadline))
        if not any(hit.key in skipped and not hit.refusal for hit, *_ in taken):
            return Revised(draft.finished(), [hit for hit, *_ in taken if hit.key not in skipped])
        again, hits = Draft(entry, deadline, self.may_change_words, explain, True, self.scheme), []
        for hit, script, match in taken:
            if hit.key not in skipped:
                hits.append(hit if hit.refusal else again.repeat(hit, script, match, draft))
        return Revised(again.finished(), hits)

    def apply_at(self, entry: Entry, node: Node) -> Revised:
        """Revise a copy of `entry`, only at the matches whose top is this node of it."""
        deadline = Deadline(SECONDS_A_TREE)
        draft = Draft(entry, deadline, self.may_change_words, scheme=self.scheme)
        copy = dict(zip(descendants(entry.root), draft.numbers, strict=True))[node]
        hits = [hit for hit, *_ in self._run(draft, deadline, copy)]
        return Revised(draft.finished(), hits)

    def _run(
        self, draft: Draft, deadline: Deadline, only: Node | None = None
    ) -> Iterator[tuple[Hit, Script, Match]]:
        if self.script.at_once:
            yield from self._run_at_once(draft, deadline, only)
            return
        tried, keys, tree = set[tuple[str, tuple[bool, ...]]](), set[str](), None
        while tree is None:
            tree = Layout(draft.entry)
            for top, bound in self.pattern.matches(tree, deadline):
                if only and tree.nodes[top] is not only:
                    continue
                match = self._match(tree, top, bound, deadline)
                if any(target.node not in draft.numbers for target in match.named.values()):
                    continue
                parts = [f"{name}.{draft.numbers[one.node]}" for name, one in match.named.items()]
                key = "_".join([*parts, *(name for name in self.script.tests if name in bound)])
                if (identity := (key, tuple(t.is_word for t in match.named.values()))) in tried:
                    continue
                tried.add(identity)
                while key in keys:  # a word has the same number as its tag
                    key += "w"
                if hit := draft.attempt(key, self.script, match):
                    keys.add(key)
                    yield hit, self.script, match
                    if not hit.refusal:
                        tree = None
                        break

    def _run_at_once(
        self, draft: Draft, deadline: Deadline, only: Node | None
    ) -> Iterator[tuple[Hit, Script, Match]]:
        """Run a query's commands. Matches that share a flagged node are one hit."""
        tree, uses = Layout(draft.entry), self.script.uses
        tops: dict[tuple[int, ...], int] = {}
        for top, bound in self.pattern.matches(tree, deadline):
            flagged = tuple(int(bound.get(flag, -1)) for flag in uses)
            if not only or only in (tree.nodes[at] for at in (top, *flagged) if at >= 0):
                tops.setdefault(flagged, top)
        for group in _overlapping(tops):
            rows: list[Row] = [
                {
                    flag: Target(tree.nodes[at], tree.is_word(at), with_lemma=True)
                    for flag, at in zip(uses, flagged, strict=True)
                    if at >= 0
                }
                for flagged in group
            ]
            script, match = steps_at(self.script, tree.nodes[tops[group[0]]], rows, draft.numbers)
            key = "_".join(f"{flag}.{at + 1}" for flag, at in zip(uses, group[0], strict=True))
            if hit := draft.attempt(key, script, match):
                yield hit, script, match

    def _match(self, tree: Layout, top: int, bound: Bindings, deadline: Deadline) -> Match:
        named, captured = {}, {}
        for name in self.script.uses:
            if isinstance(value := bound.get(name), str):
                captured[name] = value
            elif value is not None:
                is_word = tree.is_word(value)
                with_lemma = is_word and self._needed_lemma(name, tree, value, deadline)
                named[name] = Target(tree.nodes[value], is_word, with_lemma)
        return Match(tree.nodes[top], named, captured, frozenset(bound))

    def _needed_lemma(self, name: str, tree: Layout, at: int, deadline: Deadline) -> bool:
        """Tell whether a named word fits its description only when written as `word-lemma`."""
        description, symbol = self.pattern.named[name], tree.symbols[at]
        alone = tuple(pair for pair in symbol if pair[0] != WITH_LEMMA)
        return description.fits(symbol, deadline) and not description.fits(alone, deadline)


def _overlapping(matches: Collection[tuple[int, ...]]) -> list[list[tuple[int, ...]]]:
    """Group the matches that share a node, in the order of their nodes."""
    groups: list[tuple[set[int], list[tuple[int, ...]]]] = []
    for match in matches:
        nodes, members = set(match) - {-1}, [match]
        for joined in [group for group in groups if not nodes.isdisjoint(group[0])]:
            groups.remove(joined)
            nodes, members = nodes | joined[0], joined[1] + members
        groups.append((nodes, members))
    return sorted(sorted(members) for _, members in groups)
