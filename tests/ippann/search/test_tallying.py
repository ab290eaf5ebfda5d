from collections import Counter

import pytest

from ippann.projects.models import Document, Project
from ippann.search.indexing import Within
from ippann.search.tallying import tally
from parser_core.search import parse_pattern
from tests.ippann.search.test_search import TREES, build_index

pytestmark = pytest.mark.database


def hits_by_sentence(patterns, **more):
    found = [Counter() for _ in patterns]
    for batch in tally(Project.objects.get(), [*map(parse_pattern, patterns)], **more):
        for counts, hits in zip(found, batch.hits, strict=True):
            counts.update(batch.ids[hits.sentences].tolist())
    return found


@pytest.mark.parametrize("indexed", [True, False])
def test_many_patterns_are_counted_in_one_pass(blank, indexed):
    blank.upload(TREES, "gold")
    blank.upload("no tree here")
    blank.upload("(S (NP (N N)) (. !))", "gold", "b.mrg")
    if indexed:
        build_index()
    a, b, c, _, d = (row["id"] for row in blank.sentences())
    assert hits_by_sentence(["@NP", "@NP=a < @~a", "@VP <# VBD", "N"]) == [
        {a: 2, b: 3, c: 1, d: 1},
        {b: 1},
        {b: 1, c: 1},
        {d: 1},  # a word and its tag are one hit
    ]
    assert hits_by_sentence(["@NP"], within=Within((Document.objects.last().pk,))) == [{d: 1}]
    assert hits_by_sentence(["@NP"], sentences=[b, d]) == [{b: 3, d: 1}]
    (batch,) = tally(Project.objects.get(), [])
    assert (batch.words.tolist(), batch.searched, batch.total) == ([5, 6, 4, 1], 5, 5)


def test_a_pattern_that_is_too_slow_has_no_hits(blank):
    blank.upload(TREES, "gold")
    (batch,) = tally(Project.objects.get(), [parse_pattern("S < VP")], seconds=0)
    assert batch.hits == [None]
