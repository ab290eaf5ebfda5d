import time
from concurrent.futures import ThreadPoolExecutor, wait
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


def test_a_line_for_two_lets_in_a_second_and_holds_back_a_third():
    line = Line(60, at_once=2)

    def work():
        with line.turn():
            return "in"

    with ThreadPoolExecutor(1) as pool, line.turn():
        with line.turn():
            third = pool.submit(work)
            assert not wait([third], 0.05).done
        assert third.result(30) == "in"
