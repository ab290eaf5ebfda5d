import pytest

from ippann.parsers.recently_used import IN_USE_SECONDS, RecentlyUsed


class Desk:
    """It has room for three things, or for five that are in use."""

    def __init__(self):
        self.now = 0.0
        self.cache = RecentlyUsed(6, 10, size=len, clock=lambda: self.now)

    def makes(self, names):
        made = []
        for name in names:
            assert self.cache.get(name, lambda n=name: made.append(n) or 2 * n) == 2 * name
        return "".join(made)


@pytest.fixture
def desk():
    desk = Desk()
    desk.makes("abcde")
    return desk


def test_things_in_use_do_not_drive_each_other_out_until_the_higher_limit(desk):
    assert desk.makes("abcde") == ""
    assert desk.makes("fba") == "fa"


def test_things_that_were_left_give_way_at_the_lower_limit(desk):
    desk.now += IN_USE_SECONDS
    assert desk.makes("fedc") == "fc"


def test_forgetting_makes_room(desk):
    desk.cache.forget("c")
    assert desk.makes("fabdec") == "fc"


def test_when_people_have_gone_only_the_latest_two_stay(desk):
    desk.cache.forget_unused()
    assert desk.makes("abcde") == ""
    desk.now += IN_USE_SECONDS
    desk.cache.forget_unused()
    assert desk.makes("edc") == "c"
