"""`ippann check`, and `ippann simulate --rules`."""

import json
from dataclasses import replace

import pytest

from parser_core.formats import Options, Report, descendants, line_of, read, sources
from parser_core.rules import RuleSet, RulesFile, Waiver, read_rules, starter_rules, write_rules

TREES = """\
( (IP-MAT (NP-SBJ (N a))
          (VBD b))
  (ID one))

( (IP-MAT (NP-SBJ (N a))
          (VBD b)

          (NP-SBJ (N c)))
  (ID two))
"""
RULES = """\
[[rule]]
name = "one-subject"
message = "Two subjects."
pattern = '/SBJ/ $,, /SBJ/'
"""
QUERY = """\
// Two subjects.
node: $ROOT
define: terms.def
query: ([1]subject precedes [2]{1}subject)
append_label{1}: -ZZZ
"""


@pytest.fixture
def check(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(*arguments, **files):
        for name, text in ({"rules_toml": RULES, "a_psd": TREES} | files).items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, "utf-8")
        return run("check", *(arguments or ("rules.toml", "a.psd")))

    return check


def test_an_error_is_printed_with_the_line_of_its_node(check):
    assert check()[:2] == (1, "a.psd:8: one-subject: Two subjects.\n")


def test_a_warning_or_a_clean_file_passes(check):
    assert check(rules_toml=RULES + 'severity = "warning"')[0] == 0
    assert check(a_psd=TREES.split("\n\n")[0])[:2] == (0, "")


def test_long_files_are_checked_by_the_index_and_in_order(check):
    status, out, _ = check("rules.toml", "a.psd", "b.psd", b_psd=TREES * 15)
    places = [line.split(": ")[0] for line in out.splitlines()]
    assert (status, places) == (1, ["a.psd:8", *(f"b.psd:{8 + 9 * n}" for n in range(15))])


def test_a_waiver_holds_until_its_node_changes(check):
    (found,) = json.loads(check("rules.toml", "a.psd", "--json")[1])
    waiver = Waiver(found["sentence"], found["rule"], found["key"], "As in the manuscript.")
    rules = RULES + write_rules(RulesFile(waivers=[waiver]))
    status, out, error = check(rules_toml=rules, a_psd=TREES.replace("VBD", "VBP"))
    assert (found["sentence"], status, out, "waived: 1" in error) == ("two", 0, "", True)
    assert check(rules_toml=rules, a_psd=TREES.replace("(N c)", "(NS c)"))[0] == 1


def test_a_folder_of_queries_marks_the_flagged_nodes(check):
    files = {"q__two_q": QUERY, "q__terms_def": "subject: NP-SBJ*|NP-NOM", "q__notes_txt": "x"}
    status, out, error = check("q", "a.psd", **files)
    assert (status, out) == (1, "a.psd:8: two: Two subjects.\n")
    status, out, error = check("q", "a.psd", q__bad_q="node: IP*\nquery: (IP* likes NP)")
    assert (status, "two: Two" in out, "bad.q" in error) == (2, True, True)


def test_a_label_that_occurs_nowhere_is_warned_of(check):
    rules = RULES.replace("/SBJ/ $,, /SBJ/", "NP-SUBJ $ MD")
    status, _, error = check("rules.toml", "a.psd", "b.psd", rules_toml=rules, b_psd="(S (MD x))")
    assert (status, "NP-SUBJ" in error, "MD" in error) == (0, True, False)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a_psd": TREES.replace("(ID one))", "(ID one)")}, "a.psd, line 1"),
        ({"a_psd": "Only words.\n"}, "a.psd"),
        ({"a_psd": ""}, "a.psd|no trees"),
        ({"rules_toml": RULES.replace("$,,", "$,, <")}, "rules.toml, line 4"),
        ({"rules_toml": RULES + "enabled = false"}, "no rule that is switched on"),
    ],
)
def test_what_cannot_be_checked_is_never_a_clean_check(check, files, cause):
    status, _, error = check(**files)
    assert status == 2
    assert any(one in error for one in cause.split("|"))


def test_a_missing_file_is_not_checked(check):
    assert check("rules.toml", "lost.psd")[0] == check("lost.toml", "a.psd")[0] == 2


@pytest.mark.parametrize(
    "name", ["saga.psd", "harbour.mrg", "hafen.export", "hafen.xml", "haven.xml", "quay.cgel"]
)
def test_each_word_is_found_on_its_line_in_any_format(fixtures, name):
    (source,) = sources([fixtures / name])
    lines, found = list(source.lines()), 0
    for entry in read(source, Options(), Report())[1]:
        for node in descendants(entry.root):
            if node.word and node.word.isalpha() and not node.empty:
                assert node.word in lines[line_of(entry, node) - 1]
                found += 1
    assert found


def test_the_rules_that_come_with_the_package_compile(fixtures):
    assert not any(rule.enabled for rule in starter_rules())
    assert len(RuleSet(replace(rule, enabled=True) for rule in starter_rules()).rules) == 10
    assert len(read_rules((fixtures / "icepahc-rules.toml").read_text("utf-8"), "").rules) == 10


def test_simulate_reports_what_obeying_changes(run, tmp_path, small_model):
    small_model.save(model := tmp_path / "small.model")
    (gold := tmp_path / "gold.mrg").write_text("(S (NP (DT The) (NN ferry)) (VP (VBD left)))")
    (rules := tmp_path / "rules.toml").write_text(RULES.replace("/SBJ/ $,, /SBJ/", "/^NP-SBJ/"))
    status, out, _ = run("simulate", model, gold, "--rules", rules, "--json")
    found = json.loads(out)["rules"]
    assert (status, found["without"]["first_violations"], found["with"]["violations"]) == (0, 1, 0)
    assert "edits a sentence; 0 violations in" in run("simulate", model, gold, "--rules", rules)[1]


def test_the_benchmark_makes_up_rules_and_times_each_part(run, tmp_path, small_model, fixtures):
    small_model.save(model := tmp_path / "small.model")
    gold = fixtures / "estuary.mrg"
    status, out, _ = run("benchmark", "rules", model, gold, "--count", 6, "--sentences", 2)
    about, *parts = map(json.loads, out.splitlines())
    assert (status, about["rules"], about["corrections"] > 0) == (0, 6, True)
    assert {"obeying", "checking", "checking with the plain matcher"} < {p["part"] for p in parts}
