import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ippann.web.request_queue import Line


def test_turns_do_not_overlap_even_when_one_fails():
    line, log = Line(60), []

    def work(number):
        with suppress(ZeroDivisionError), line.turn():
            log.append(number)
            time.sleep(0.002)
            log.append(number)
            return 1 / number

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(12)))
    assert log[::2] == log[1::2]
    assert sorted(log[::2]) == list(range(12))


def test_a_long_turn_lets_the_next_one_in():
    line = Line(0.01)

    def work():
        with line.turn():
            return "in"

    with ThreadPoolExecutor(1) as pool, line.turn():
        assert pool.submit(work).result(30) == "in"
