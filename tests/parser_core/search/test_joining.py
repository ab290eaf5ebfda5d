"""The join against the matcher, which tries one tree at a time."""

from random import Random

import numpy as np
import pytest

from parser_core.search import Deadline, Join, Layout, Sieve, TooSlowError, joining, parse_query
from tests.parser_core.search.test_tregex import ENTRIES, SIGNS, indexed

TREES = [Layout(entry) for entry in ENTRIES]
FUNCTIONS = ["iDoms", "Doms", "Precedes", "iPrecedes", "hasSister", "cCommands", "iDomsLast"]


def compare(text):
    """Check a query, and return whether it both needed the join and had hits."""
    pattern, index = parse_query(text), indexed(ENTRIES)
    wanted = [
        start + at
        for start, tree in zip(index.starts.tolist(), TREES, strict=False)
        for at in pattern.hits(tree, Deadline(10))
    ]
    join = Join(pattern)
    found = np.flatnonzero(join.nodes(index, Deadline(10))).tolist()
    assert (join.is_exact, found) == (True, wanted), text
    return bool(wanted) and not Sieve(pattern).is_exact


def test_every_relation_can_name_a_node_and_refer_back_to_one():
    telling = 0
    for sign in SIGNS:
        telling += compare(f"!x|y=a {sign} (__ !== =a {sign} ~a)")
        telling += compare(f"A|T=a : (B|U {sign} =a)")
    assert telling > len(SIGNS)


@pytest.mark.parametrize(
    "text",
    [
        "A ?< T=t ?< U=u << (__ > =t)",
        "A [< T=t | < B=t] << (__ !== =t $ =t)",
        "A < __=n !< (__ !== =n == ~n)",
        "/(.)/#1%v !< /(.)/#1%v",
        "A [< /([TU])/#1%v | < B] << (/([TU])/#1%v > B)",
        "__=a < @~a",
    ],
)
def test_options_negations_and_variables_bind_as_in_one_tree(text):
    assert compare(text)


def test_corpussearch_queries_with_cycles_agree():
    random, telling = Random(0), 0
    for _ in range(40):
        x, y, z = random.sample(["A", "B", "T", "[1]U", "[2]U"], 3)
        calls = (f"({a} {random.choice(FUNCTIONS)} {b})" for a, b in ((x, y), (x, z), (y, z)))
        telling += compare(f"node: A|B|S query: {' AND '.join(calls)}")
    assert telling > 5


def test_a_large_table_is_made_in_parts_and_an_endless_one_is_refused(monkeypatch):
    monkeypatch.setattr(joining, "MOST_ROWS", 200)
    assert compare("A=a : (T > =a)")
    with pytest.raises(TooSlowError):
        compare("A : __=a : __=b : __=c : (=a < =b < =c)")
