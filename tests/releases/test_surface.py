"""A program written against a release keeps working."""

import inspect

import pytest
from django.utils.module_loading import import_string

from ippann.cli.arguments import parse
from ippann.jobs.kinds import KINDS
from scripts.promise import broken, grown, promised
from scripts.surface import surface

LISTING = promised()


@pytest.fixture(scope="module")
def today():
    return surface()


def test_nothing_that_was_released_is_gone_or_asks_for_more(today):
    assert list(broken(LISTING, today)) == []


@pytest.mark.parametrize("line", [subject for subject in LISTING if subject.startswith("ippann")])
def test_a_released_command_line_is_accepted_and_leads_to_a_function(line):
    for more in ("", *LISTING[line]):
        options = vars(parse(f"{line} {more}".split()[1:]))
        function = import_string(f"ippann.{options.pop('run').replace(':', '.')}")
        inspect.signature(function).bind(**options)


def test_a_queued_job_of_any_released_kind_has_a_function():
    assert all(callable(import_string(KINDS[kind].function)) for kind in LISTING["job kinds"])


@pytest.mark.parametrize(
    ("subject", "word", "fault"),
    [
        ("python parser_core", "Tree", "python parser_core lacks Tree"),
        ("python parser_core.Model.analyse()", "prune=", "lacks prune="),
        ("python parser_core.Analysis.k_best()", "0:k", "lacks 0:k"),
        ("environment", "IPPANN_ENCODERS", "lacks IPPANN_ENCODERS"),
        ("api POST /api/v1/projects/", "slug", "lacks slug"),
        ("python parser_core.train() needs", "scorer", "needs scorer, which it did not"),
        ("api POST /api/v1/projects/ needs", "colour", "needs colour, which it did not"),
    ],
)
def test_a_broken_promise_is_noticed(subject, word, fault):
    (found,) = broken(LISTING, LISTING | {subject: list(set(LISTING[subject]) ^ {word})})
    assert found.endswith(fault)


def test_a_release_only_adds_to_the_promises():
    old = {"f()": ["a=", "b="], "f() needs": ["a", "b"], "ippann old": []}
    new = {"f()": ["a=", "b=", "c="], "f() needs": ["a"], "ippann new": []}
    assert grown(old, new) == new | {"ippann old": []}
