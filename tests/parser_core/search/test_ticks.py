"""A revision with some hits unticked does what the others showed, and nothing else."""

from random import Random

import pytest

from parser_core.formats import descendants, one_line
from parser_core.search import Rule
from parser_core.search.draft import DEPENDENT
from tests.parser_core.samples import entry_of
from tests.parser_core.search.test_tregex import random_entry

STEPS = ["relabel a Z", "relabel b /$/Z/", "delete b", "prune a", "excise a a", "move a $+ b"]
STEPS += ["moveprune b >-1 a", "insert (E (-NONE- *)) $- a", "createSubtree Z a b", "coindex a b"]
STEPS += ["adjoinF (Z @) b", "replace a b", "move b >-1 a; excise b b", "move b $+ a; delete a"]
RELATIONS = ["<", ">", "$", "$+", "$++", ".", "<<"]


def cases(seed, scripts):
    """Random trees whose nodes have their numbers as comments, with random rules and ticks."""
    random = Random(seed)
    for _ in range(250):
        entry = random_entry(random, crossing=random.random() < 0.2)
        for number, node in enumerate(descendants(entry.root)):
            node.comment = str(number)
        guard = random.choice(["", "!$ Z", "!< Z", "!> Z", "!, Z"])  # a hit hides the next one
        pattern = f"A|T|U=a {random.choice(RELATIONS)} A|B|T|U=b {guard}"
        rule = Rule.parse(pattern, scripts(random), may_change_words=random.random() < 0.7)
        listed = [hit.key for hit in rule.apply(entry).hits if not hit.refusal]
        ticked = [key for key in listed if random.random() < 0.5]
        yield entry, rule, listed, ticked


def states(entry):
    """Each node's number and text, with the numbers of its children."""
    return {
        (node.comment, node.label + node.suffix, frozenset(c.comment for c in node.children))
        for node in descendants(entry.root)
    }


def test_only_hits_that_were_listed_and_ticked_are_carried_out():
    repeated = dependent = 0
    for entry, rule, listed, ticked in cases(
        0, lambda r: "\n".join(r.sample(STEPS, r.randint(1, 2)))
    ):
        assert rule.apply(entry, set(listed)).entry is None
        new, hits = rule.apply(entry, set(listed) - set(ticked))
        assert [hit.key for hit in hits if hit.refusal in ("", DEPENDENT)] == ticked
        done = [hit.key for hit in hits if not hit.refusal]
        repeated, dependent = repeated + len(done), dependent + len(ticked) - len(done)
        # A hit changes its own nodes, and what is above or below them. All else stays as it was.
        named = {part.partition(".")[2] for key in done for part in key.split("_")}
        subtrees = [{n.comment for n in descendants(top)} for top in descendants(entry.root)]
        near = {str(at) for at, below in enumerate(subtrees) if below & named}
        near |= {number for at in named for number in subtrees[int(at)]}
        assert {state[0] for state in states(entry) - states(new or entry)} <= near
    assert repeated > 5 * dependent > 0


def test_the_nodes_that_are_relabelled_are_just_those_of_the_ticked_hits():
    relabelled = 0
    for entry, rule, listed, ticked in cases(1, lambda _: "relabel a Z"):
        new = rule.apply(entry, set(listed) - set(ticked)).entry or entry
        changed = [f"a.{node.comment}" for node in descendants(new.root) if node.label == "Z"]
        assert sorted(changed) == sorted(ticked)
        relabelled += len(changed)
    assert relabelled > 100


@pytest.mark.parametrize(
    ("pattern", "script", "text"),
    [
        ("JJ=a $++ NN=b", "createSubtree NML a b", "(NP (JJ red) (NN fish) (NN shed))"),
        ("VP < (NP=n $ NP) !< NP-IOBJ", "relabel n NP-IOBJ", "(VP (V a) (NP (N b)) (NP (N c)))"),
    ],
)
def test_unticking_a_hit_does_not_uncover_another(pattern, script, text):
    rule, entry = Rule.parse(pattern, script), entry_of(text)
    (hit,) = rule.apply(entry).hits
    assert rule.apply(entry, {hit.key}) == (None, [])


def test_a_hit_that_would_do_more_than_it_showed_is_left_alone():
    rule = Rule.parse("A=a $+ A=b", "move b >-1 a; excise b b", may_change_words=True)
    first, _ = rule.apply(entry := entry_of("(S (A (N a)) (A (N b)) (A (N c)))")).hits
    new, (second,) = rule.apply(entry, {first.key})
    assert (new, second.refusal) == (None, DEPENDENT)


def test_a_ticked_hit_is_carried_out_even_if_only_an_unticked_one_made_it_match():
    rule = Rule.parse("A=a $- Z", "relabel a Z")
    first, _ = rule.apply(entry := entry_of("(S (Z a) (A b) (A c))")).hits
    assert one_line(rule.apply(entry, {first.key}).entry.root) == "(S (Z a) (A b) (Z c))"
