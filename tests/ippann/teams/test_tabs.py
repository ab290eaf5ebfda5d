"""Each role sees a few groups of pages, and the pages of the group that it is in."""

import re

import pytest


def tabs(who, path):
    """By row: each link's title, and what it says to a screen reader about being current."""
    rows = re.findall(r'<nav class="tabs.*?</nav>', who.browser().get(path).text, re.DOTALL)
    link = r'<a href="[^"]*"(?: aria-current="(\w+)")?>(.*?)</a>'
    return [{title: current for current, title in re.findall(link, row)} for row in rows]


@pytest.mark.parametrize(
    ("role", "groups"),
    [
        ("annotator", ["Corpus", "Consistency", "Dashboard"]),
        ("reviewer", ["Corpus", "Review", "Dashboard"]),
        ("manager", ["Corpus", "Review", "Dashboard", "Manage"]),
    ],
)
def test_a_role_sees_its_own_groups(blank, role, groups):
    assert list(tabs(blank.hire("di", role), "/projects/p/")[0]) == groups


def test_the_group_and_the_page_are_marked_as_current(blank):
    groups, pages = tabs(blank, "/projects/p/parser/grammar/")
    assert {title: how for title, how in (groups | pages).items() if how} == {
        "Manage": "true",
        "Parser": "page",
    }
    (alone,) = tabs(blank, "/projects/p/dashboard/")
    assert alone["Dashboard"] == "page"


def test_a_page_that_has_no_tab_for_the_role_marks_none(blank):
    (groups,) = tabs(blank.hire("di", "viewer"), "/projects/p/parser/grammar/")
    assert not any(groups.values())
