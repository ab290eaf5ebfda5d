"""Validators, installed as a distribution is."""

import sys
import threading

import pytest

from parser_core.formats import one_line
from parser_core.rules import Rule, RuleError, RuleSet, installed_validators, validators
from tests.parser_core.samples import entry_of

TREE = "(S (NP (N a)) (V b))"
MODULE = """
def shout(entry):
    for leaf in entry.leaves():
        if leaf.label == "N":
            yield leaf, f"{leaf.word} is small."
            yield leaf, "", "warning"

def meddle(entry):
    entry.root.children.clear()
    entry.root.attributes["seen"] = "yes"

def fail(entry):
    raise SystemExit("no licence")

def mumble(entry):
    return ["just a message"]

def spin(entry):
    while True:
        pass
"""
NAMES = ["fail", "lost", "meddle", "mumble", "shout", "spin"]


@pytest.fixture(autouse=True)
def distribution(tmp_path, monkeypatch):
    (tmp_path / "house_checks.py").write_text(MODULE)
    (about := tmp_path / "house_checks-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: house-checks\nVersion: 1.0\n")
    points = "".join(f"{name} = house_checks:{name}\n" for name in NAMES)
    (about / "entry_points.txt").write_text(f"[ippann.validators]\n{points}")
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("house_checks", None)


def using(*names, **more):
    return RuleSet(Rule(name, "Look again.", f"validator: {name}", **more) for name in names)


def test_a_validator_gives_violations_like_any_rule():
    assert installed_validators() == NAMES
    found = using("shout").check(entry_of(TREE), 9).violations
    assert [(v.rule, v.message, v.severity, one_line(v.node)) for v in found] == [
        ("shout", "a is small.", "error", "(N a)"),
        ("shout", "Look again.", "warning", "(N a)"),
    ]
    assert found[0].key != found[1].key
    mild = using("shout", severity="warning").check(entry_of(TREE), 9).violations
    assert {one.severity for one in mild} == {"warning"}


@pytest.mark.parametrize(
    ("name", "cause"), [("os.system", "No validator is installed"), ("lost", "cannot be loaded")]
)
def test_only_what_is_installed_can_be_named(name, cause):
    with pytest.raises(RuleError, match=cause):
        using(name)


def test_a_validator_that_fails_is_reported_and_harms_nothing():
    entry = entry_of(TREE)
    checked = using("fail", "meddle", "mumble", "shout").check(entry, 9)
    assert (one_line(entry.root), entry.root.attributes) == (TREE, {})
    assert (len(checked.violations), sorted(checked.failed)) == (2, ["fail", "mumble"])
    assert "SystemExit: no licence" in checked.failed["fail"]
    assert "must yield a node" in checked.failed["mumble"]


def test_a_validator_that_never_ends_is_not_waited_for_and_is_stopped(monkeypatch):
    monkeypatch.setattr(validators, "LONGEST_RUN", 0.3)
    rules = using("spin")
    checked = rules.check(entry_of(TREE), 0.001)
    assert (checked.slow, "took more than" in checked.failed["spin"]) == ((), True)
    for thread in threading.enumerate():
        if thread.name == "validator spin":
            thread.join(60)
    assert "validator spin" not in [thread.name for thread in threading.enumerate()]
