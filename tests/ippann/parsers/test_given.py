"""The parser is told the tags and lemmas of a tagged import."""

import pytest

from parser_core import Model


@pytest.fixture
def told(monkeypatch):
    calls, analyse = [], Model.analyse

    def spy(model, tokens, **given):
        calls.append((given.get("tags"), given.get("lemmas")))
        return analyse(model, tokens, **given)

    monkeypatch.setattr(Model, "analyse", spy)
    return calls


def test_a_tagged_sentence_is_analysed_once_with_its_tags_and_lemmas(api, told):
    api.upload("Terns\tNNS\ttern\ndove\tVBD\tdive\n", keep_tags=True)
    api.open().relabel(0, "SINV")
    assert told == [(("NNS", "VBD"), ("tern", "dive"))]


def test_an_imported_tree_is_not_given_away(api, told):
    api.upload("( (S (NP (NNS Skuas)) (VP (VBD dove))))", "draft")
    api.open().relabel(0, "SINV")
    assert told == [((), ())]
