"""The rules file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_core import FormatError
from parser_core.rules import Rule, RulesFile, Waiver, read_rules, write_rules

GOOD = """\
[[rule]]
name = "first"  # it's the first
message = '''
[[rule]]
pattern = "not a key"
'''
pattern = 'NP'

[[rule]]
name = "second"
message = "m"
pattern = 'V=v'
"""
TEXTS = st.text("a'\"\\\n\t\x01\x7fþ #[", min_size=1, max_size=12).filter(str.strip)


@settings(max_examples=60)
@given(TEXTS, TEXTS)
def test_any_text_is_read_as_it_was_written(one, other):
    file = RulesFile(
        [Rule(one, other, one, "warning", other, enabled=False)],
        [Waiver(one, other, "0-1", one)],
        {one: other},
    )
    assert read_rules(write_rules(file), "rules.toml") == file


def test_the_same_rules_give_the_same_text_in_any_order():
    rules = [Rule("b", "m", "NP"), Rule("a", "m", "VP")]
    waivers = [Waiver("2", "a", "k"), Waiver("1", "a", "k")]
    assert write_rules(RulesFile(rules, waivers)) == write_rules(
        RulesFile(rules[::-1], waivers[::-1])
    )


def test_a_file_from_windows_is_read():
    text = "\ufeff" + GOOD.replace("\n", "\r\n")
    assert read_rules(text, "rules.toml") == read_rules(GOOD, "rules.toml")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GOOD.replace("'V=v'", "'V <'"), 12, "in the rule “second”"),
        (GOOD + "fix = 'prune x'", 13, "in the rule “second”"),
        (GOOD + "severity = 'fatal'\nenabled = false", 13, '"error" or "warning"'),
        (GOOD + "enabled = 'no'", 13, "true or false"),
        (GOOD + "fix = 3", 13, "in quotes"),
        (GOOD + "patern = 'x'", 13, "has no “patern”"),
        (GOOD.replace('message = "m"', ""), 9, "has no message"),
        (GOOD.replace("second", "first"), 10, "two rules are named"),
        (GOOD.replace("'V=v'", '"/\\d/"'), 12, "not TOML"),
        (GOOD + "[[rules]]", 13, "no part of a rules file"),
        (GOOD + "[[waiver]]\nrule = 'first'", 13, "has no sentence"),
        ("[rule]\nname = 'x'", 0, "double brackets"),
        ("[definitions]\nterms.def = 'x'", 0, "in quotes"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(text, line, cause):
    with pytest.raises(FormatError, match=cause) as caught:
        read_rules(text, "rules.toml")
    assert (caught.value.name, caught.value.line) == ("rules.toml", line)
