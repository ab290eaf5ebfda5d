"""Violations, their keys and their fixes."""

import json
import time
from dataclasses import replace

import pytest

from parser_core import InputError
from parser_core.editing import State, Target, labels_in
from parser_core.formats import Entry, one_line
from parser_core.rules import Rule, RuleError, RuleSet, entry_and_targets, rule_from_query
from parser_core.search import Deadline, Labels, Layout, parse_query
from tests.parser_core.samples import entries_of, entry_of, written
from tests.parser_core.traces import SPELLINGS, treebank

TWO_SUBJECTS = Rule(
    "one-subject", "Two subjects.", "/SBJ/=late $,, /SBJ/", fix="relabel late /SBJ/OBJ/"
)
EVERY_NODE = RuleSet([Rule("all", "A node.", "__ < __ !== ID")])
CROSSING = "(ROOT (S (VP (N 0=this) (VI 3=see)) (V 1=can) (N 2=we)))"


def keys(text, pattern):
    return [one.key for one in RuleSet([Rule("r", "m", pattern)]).check(entry_of(text)).violations]


def test_a_violation_names_its_rule_and_its_node():
    entry = entry_of("(S (NP-SBJ (N a)) (V b) (NP-SBJ (N c)))")
    rules = [
        TWO_SUBJECTS,
        Rule("v", "A verb.", "V", "warning"),
        Rule("off", "", "(", enabled=False),
    ]
    found = RuleSet(rules).check(entry).violations
    assert [(v.rule, v.message, v.severity, one_line(v.node), v.can_fix) for v in found] == [
        ("v", "A verb.", "warning", "(V b)", False),
        ("one-subject", "Two subjects.", "error", "(NP-SBJ (N c))", True),
    ]


def test_a_fix_mends_only_its_own_violation_in_a_copy():
    text = "(S (NP-SBJ (N a)) (NP-SBJ (N b)) (NP-SBJ (N b)))"
    entry, rules = entry_of(text), RuleSet([TWO_SUBJECTS])
    _, last = rules.check(entry).violations
    fixed = rules.fixed(entry_of(text), last)
    assert one_line(fixed.root) == "(S (NP-SBJ (N a)) (NP-SBJ (N b)) (NP-OBJ (N b)))"
    with pytest.raises(InputError, match="nothing to fix"):
        rules.fixed(fixed, last)


def test_a_fix_never_changes_the_words():
    entry, rules = entry_of("(S (N a) (V b))"), RuleSet([Rule("r", "m", "V=v", fix="delete v")])
    with pytest.raises(InputError, match="It removes “b”"):
        rules.fixed(entry, rules.check(entry).violations[0])


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"pattern": "NP <"}, "pattern"),
        ({"fix": "prune x"}, "fix"),
        ({"severity": "x"}, "severity"),
    ],
)
def test_a_broken_rule_is_refused_or_set_aside(change, field):
    rules = [replace(TWO_SUBJECTS, **change), Rule("good", "m", "V")]
    with pytest.raises(RuleError, match="one-subject") as caught:
        RuleSet(rules)
    assert caught.value.field == field
    lenient = RuleSet(rules, lenient=True)
    assert (list(lenient.rules), lenient.broken) == (["good"], {"one-subject": caught.value.cause})


def test_a_key_survives_edits_elsewhere_even_to_an_identical_node():
    first, second = keys("( (S (NP-1 (N a)) (V b) (NP-2 (N a))) (ID x,1))", "@NP")
    assert first != second
    assert keys("(ROOT (X (PP (P a)) (VP (V b) (NP-7 (N a)))))", "@NP") == [second]


@pytest.mark.parametrize(
    "changed",
    [
        "(S (NP-SBJ (D a) (N b)))",
        "(S (NP (D a) (V b)))",
        "(S (NP (D a) (N c)))",
        "(S (NP (X (D a)) (N b)))",
        "(S (NP (D a) (-NONE- *) (N b)))",
    ],
)
def test_a_key_changes_with_its_node(changed):
    assert keys(changed, "@NP") != keys("(S (NP (D a) (N b)))", "@NP")


def test_a_key_follows_the_links_in_its_node_but_not_their_numbers():
    text = "(S (NP-{} (N a)) (PP-{} (P b)) (X (-NONE- *T*-{})))"
    assert keys(text.format(1, 2, 1), "S") == keys(text.format(5, 3, 5), "S")
    assert keys(text.format(1, 2, 1), "S") != keys(text.format(1, 2, 2), "S")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_keys_are_distinct_and_the_same_in_the_editor_the_database_and_the_export(spelling):
    twins = "( (S (NP (-NONE- *)) (NP (-NONE- *)) (X (X (N a))) (N a)))" * (spelling == "penn")
    entries = entries_of(treebank(1, 8, spelling) + twins)
    exported = entries_of(written([State.of(entry).entry for entry in entries], "psd"))
    for entry, again in zip(entries, exported, strict=True):
        stored = Entry.from_json(json.loads(json.dumps(entry.to_json())))
        checks = map(EVERY_NODE.check, (entry, stored, again))
        own, *others = (
            [one.key for one in checked.violations]
            for checked in (*checks, EVERY_NODE.check_state(State.of(entry)))
        )
        assert len(own) == len([*EVERY_NODE.patterns["all"].hits(Layout(entry), Deadline(9))])
        assert others == [own] * 3


def test_a_violation_in_the_editor_names_a_position_or_an_empty_element():
    state = State.of(entry_of("( (S (NP-SBJ (N a)) (NP-SBJ (-NONE- *)) (V b) (NP-SBJ (N c))))"))
    found = RuleSet([TWO_SUBJECTS, Rule("root", "m", "_ROOT_")]).check_state(state).violations
    assert [one.target for one in found] == [None, Target(0, True), Target(4)]


def test_the_nodes_of_a_crossing_tree_are_found_in_its_continuous_form():
    state = State.of(entry_of(CROSSING))
    entry, targets = entry_and_targets(state)
    assert entry.discontinuous
    assert entry.to_json() == state.entry.to_json()
    assert sorted(target.at for target in targets.values()) == [*range(len(state.nodes))]
    for node, (at, _) in targets.items():
        assert state.nodes[at].label == node.label
        assert node.word in (None, state.tokens[state.nodes[at].start])


def test_the_built_in_warnings_name_their_nodes():
    state = State.of(entry_of("(S (? (N a)) (VP-ODD (V b) (NP (-NONE- *T*-3))))"))
    known = set(labels_in(state.entry)) - {("function", "ODD")}
    assert [(v.message, v.target) for v in RuleSet().check_state(state, known).violations] == [
        ("This node has only the placeholder “?”.", Target(1)),
        ("The function tag ODD is not in the tag set.", Target(3)),
        ("The index 3 links to nothing.", Target(0, True)),
    ]


@pytest.mark.parametrize(
    "pattern",
    [
        "@NP < N !< REL",
        "/^V/ | @NP < /^-/",
        "__ < (@VP < VN|VI) [< /SBJ-/ | > REL]",
        "!@NP < N|V",
        "@S <+(VP) (@PP < (P < po))",
        "@NP ?< XYZ=x > (@VP <1 V)",
        "N > (@NP $ (REL << /^\\*T/))",
        "/^N/ >> REL $,, V|VI",
        "N >: (@NP >+(VP) (S <: VP|NP | $-- WH|/^WH/))",
        "node: $ROOT query: (NP* iPrecedes VP) AND (VP Doms N)",
        "node: S query: (V hasSister NP*) AND (S iDomsMod VP V)",
        "node: NP* query: (N Precedes V) OR (REL iDomsTotal 2)",
        "{function:SBJ} [< XYZ | !< N]",
    ],
)
def test_the_index_of_labels_finds_the_same_hits_as_the_plain_matcher(pattern):
    parsed, trees = parse_query(pattern), [*map(Layout, entries_of(treebank(2, 25)))]
    expected = [[*parsed.hits(tree, Deadline(9))] for tree in trees]
    assert any(expected)
    assert [[*Labels(tree).hits(parsed, Deadline(9))] for tree in trees] == expected


@pytest.mark.parametrize(
    "pattern",
    ["/^(a|aa)+$/", "__=a : (__=b : (__=c : (__=d : (__ < =a < =b < =c < =d < (__ !== __)))))"],
)
def test_a_slow_rule_is_named_and_the_others_still_answer(pattern):
    entry = entry_of(f"(S {'(N x) ' * 20} (V {'a' * 60}b))")
    checked = RuleSet([Rule("slow", "m", pattern), Rule("verb", "m", "V")]).check(entry)
    assert (checked.slow, [one.rule for one in checked.violations]) == (("slow",), ["verb"])


def test_a_rule_is_not_blamed_for_the_time_that_the_machine_gives_to_others(monkeypatch):
    clock = iter(range(10**6))
    entry, rules = entry_of("(S (NP-SBJ (N a)) (NP-SBJ (N c)))"), RuleSet([TWO_SUBJECTS])
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    checked = rules.check(entry)
    assert (checked.slow, len(checked.violations)) == ((), 1)


QUERY = "node: $ROOT\nquery: (S iDoms {1}NP-SBJ) AND (S iDoms V)\n"


def test_a_query_marks_its_flagged_node_and_its_commands_are_the_fix():
    text = "(S (NP-SBJ (N a)) (V b) (PP (P c)))"
    rules = RuleSet([rule_from_query("q", QUERY + "replace_label{1}: NP-OBJ")])
    (found,) = rules.check(entry_of(text)).violations
    assert (one_line(found.node), found.can_fix) == ("(NP-SBJ (N a))", True)
    assert keys(text.replace("PP", "ADVP"), QUERY) == [found.key]
    assert one_line(rules.fixed(entry_of(text), found).root) == text.replace("SBJ", "OBJ")


@pytest.mark.parametrize(
    ("commands", "can_fix", "ending"),
    [
        ("append_label{1}: -ZZZ", False, "query q."),
        ("append_label{1}: -ZZZ-ODD-CASE", False, "marks it ODD-CASE."),
        ("add_leaf_before{1}: (CODE *ZZZ_ODD_CASE*)", False, "marks it ODD_CASE."),
        ("// append_label{1}: -ZZZ-OLD\nadd_leaf_before{1}: (C 0)", True, "query q."),
    ],
)
def test_commands_that_only_mark_hits_are_no_fix_but_explain_the_rule(commands, can_fix, ending):
    rules = RuleSet([rule_from_query("q", QUERY + commands)])
    (found,) = rules.check(entry_of("(S (NP-SBJ (N a)) (V b))")).violations
    assert (one_line(found.node), found.can_fix) == ("(NP-SBJ (N a))", can_fix)
    assert found.message.endswith(ending)
