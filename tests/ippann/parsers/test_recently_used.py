import gc
import tracemalloc

import numpy as np
import pytest

from ippann.parsers.recently_used import RecentlyUsed
from ippann.parsers.weighing import sizes_of
from parser_core import read_trees, train

MB = 10**6


def block(megabytes=1):
    return np.zeros(megabytes * MB, np.uint8)


class Desk:
    """It has room for five things of a megabyte each."""

    def __init__(self):
        self.limit, self.dropped = 5.5 * MB, []
        self.cache = RecentlyUsed(lambda: self.limit, on_drop=self.dropped.append)

    def makes(self, names):
        made = []
        for name in names:
            assert self.cache.get(name, lambda n=name: made.append(n) or [n, block()])[0] == name
        return "".join(made)


@pytest.fixture
def desk():
    desk = Desk()
    desk.makes("abcde")
    return desk


def test_things_do_not_drive_each_other_out_until_the_limit(desk):
    assert desk.makes("abcde") == ""
    assert desk.makes("fba") == "fa"
    assert desk.dropped == ["a", "c"]


def test_things_give_way_when_the_limit_falls(desk):
    desk.limit = 3.5 * MB
    assert desk.makes("fedc") == "fc"


def test_forgetting_makes_room(desk):
    desk.cache.forget("c")
    assert desk.makes("fabdec") == "fc"


def test_when_people_have_gone_only_the_latest_two_stay(desk):
    desk.cache.shrink(desk.limit)
    assert desk.makes("abcde") == ""
    desk.cache.shrink(0)
    assert desk.makes("edc") == "c"


def test_a_value_that_grows_in_use_is_weighed_again(desk):
    desk.cache.get("e", list).append(block(2))
    assert desk.makes("f") == "f"
    assert desk.dropped == ["a", "b", "c"]


def test_shared_bytes_count_once_and_for_as_long_as_any_value_holds_them():
    shared, base = block(4), block(8)
    bases = RecentlyUsed(lambda: 100 * MB)
    bases.get("base", lambda: [base])
    cache = RecentlyUsed(lambda: 100 * MB, beside=[bases])
    cache.get("a", lambda: [block(), shared, base])
    cache.get("b", lambda: {"view": shared[:10], "own": block(2)})
    assert round(cache.size / MB) == 7
    cache.forget("a")
    assert round(cache.size / MB) == 6
    cache.clear()
    assert cache.size == 0


def test_a_mapped_file_weighs_nothing(tmp_path):
    block().tofile(tmp_path / "weights")
    assert sum(sizes_of(np.memmap(tmp_path / "weights")).values()) < MB / 100


def test_a_model_and_a_chart_weigh_about_what_python_allocated_for_them(english, harbour):
    def chart():
        (analysis := english.analyse(tokens)).confidences(analysis.best().constituents)
        return analysis

    def model():
        (made := train(read_trees(harbour))).analyse(tokens).best()
        return made

    tokens = ["The", "ferry", *["and", "the", "old", "skiff"] * 4, "sank", "."]
    for make in (chart, model):
        make()
        gc.collect()
        tracemalloc.start()
        value = make()
        gc.collect()
        allocated = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        assert sum(sizes_of(value, sizes_of(english)).values()) == pytest.approx(allocated, 0.3)
