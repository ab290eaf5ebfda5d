import pytest

from ippann.parsers import chart_cache
from ippann.parsers.chart_cache import ChartCache


class Desk:
    """Opens sentences of 20 tokens, which have 200 spans, and notes which had to be parsed."""

    def __init__(self, model):
        self.now, self._model = 0.0, model
        self.cache = ChartCache(lambda: self.now)

    def parses(self, names):
        parsed = []
        for name in names:
            self.cache.get(name, lambda n=name: parsed.append(n) or self._model.analyse([n] * 20))
        return "".join(parsed)


@pytest.fixture
def desk(small_model, monkeypatch):
    monkeypatch.setattr(chart_cache, "SPANS", 600)
    monkeypatch.setattr(chart_cache, "SPANS_IN_USE", 1000)
    return Desk(small_model)


def test_sentences_in_use_do_not_drive_each_other_out_until_the_higher_limit(desk):
    assert desk.parses("abcdeabcde") == "abcde"
    assert desk.parses("fba") == "fa"


def test_sentences_that_were_left_give_way_at_the_lower_limit(desk):
    desk.parses("abcde")
    desk.now += chart_cache.IN_USE_SECONDS
    assert desk.parses("edcb") == "b"


def test_a_forgotten_sentence_makes_room(desk):
    desk.parses("abcde")
    desk.cache.forget("c")
    assert desk.parses("fabdec") == "fc"
