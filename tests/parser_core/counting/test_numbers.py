import math
from random import Random

import pytest

from parser_core.counting import Limit, by_period, by_value, point_of
from parser_core.counting.intervals import poisson, wilson


@pytest.mark.parametrize(
    ("hits", "total", "wanted"),
    [(81, 263, (0.2553, 0.3662)), (0, 20, (0, 0.1611)), (1, 29, (0.0061, 0.1718))],
)
def test_wilsons_interval_has_the_values_in_newcombe_1998(hits, total, wanted):
    assert wilson(hits, total) == pytest.approx(wanted, abs=5e-5)


@pytest.mark.parametrize("hits", [1, 2, 10, 300, 4999, 5001, 20_000])
def test_each_end_of_the_poisson_interval_leaves_its_tail(hits):
    def at_most(count, mean):
        terms = (n * math.log(mean) - mean - math.lgamma(n + 1) for n in range(count + 1))
        return sum(map(math.exp, terms))

    low, high = poisson(hits)
    assert (1 - at_most(hits - 1, low), at_most(hits, high)) == pytest.approx((0.025,) * 2, 1e-4)
    assert poisson(0) == pytest.approx((0, -math.log(0.025)))


DATES = {
    "1850": (1850,),
    "-44": (-44,),
    "17,837": (17837,),
    "1899,5": (1899.5,),
    "1125-1175": (1150,),
    "1125–75": (1150,),
    "c1400": (1400,),
    "a.1225 (?1200)": (1225,),
    "ca. 1100, see Hreinn Benediktsson (1972)": (1100,),
    "1818 d. 1868": (1818,),
    "1850s": (1850,),
    "1899-12-31": (1899, 12, 31),
    "12.3.1850": (1850, 3, 12),
    "3/12/1850": (1850,),
    "6. October 1826, d. 2. August 1907": (1826, 10, 6),
    "March 5th, 1850": (1850, 3, 5),
    "late 12th century": (1150,),
    "430-420 BC": (-425,),
    "AD 79": (79,),
    "wsj0001": None,
    "M2": None,
    "": None,
}


def test_dates_are_read_as_editors_write_them():
    assert {value: point_of(value) for value in DATES} == DATES


def test_the_limit_of_a_group_chooses_just_its_documents():
    random = Random(0)
    documents = dict(enumerate({"Date": value} for value in [*DATES, "0.00001", "1850-03"]))
    bounds = ["", "", "-100", "1850", "1850-03-10", "1899", "1899.5"]
    for _ in range(100):
        limit = Limit("Date", (), random.choice(bounds), random.choice(bounds))
        chosen = {number: own for number, own in documents.items() if limit.allows(own)}
        width = random.choice([1, 7, 50, 100])
        for group in (*by_period(chosen, "Date", width), *by_value(chosen, "Date")):
            allows = limit.narrowed(group.limit).allows
            assert [number for number, own in documents.items() if allows(own)] == group.documents


def test_periods_start_at_multiples_of_their_width():
    documents = dict(enumerate({"Date": one} for one in ("1900", "?", "1899", "1800", "44 BC")))
    assert [(group.label, group.documents) for group in by_period(documents, "Date", 100)] == [
        ("-100 to -1", [4]),
        ("1800–1899", [2, 3]),
        ("1900–1999", [0]),
        ("", [1]),
    ]
