import subprocess
import sys
import threading
import time
from functools import partial

import pytest

import tridep
from tridep.core.batch import Batch
from tridep.core.threads import AHEAD, map_in_order


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_results_keep_their_order_and_few_inputs_are_read_ahead(threads):
    read, workers = [], set()

    def negate(number):
        workers.add(threading.get_ident())
        time.sleep(number * 7 % 5 / 2000)
        return -number

    def work(number):
        for _ in range(number % 4):
            number = yield partial(negate, number)
            assert threading.current_thread() is threading.main_thread()
        return number

    for number, result in enumerate(
        map_in_order(work, (read.append(n) or n for n in range(60)), threads)
    ):
        assert result == (-1) ** number * number
        assert len(read) <= number + 1 + AHEAD * (threads + 1)
    assert number == 59 and min(threads, 2) <= len(workers) <= threads


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("place", ["before", "step", "between", "last step", "after"])
@pytest.mark.parametrize("bad", [*range(9), 12, 98])
def test_an_error_comes_in_its_turn_and_ends_the_helpers(bad, place, threads):
    before, results = set(threading.enumerate()), []

    def check(*where):
        if where == (bad, place):
            raise KeyError(place)

    def work(number):
        check(number, "before")
        yield partial(check, number, "step")
        check(number, "between")
        yield partial(check, number, "last step")
        check(number, "after")
        return number

    with pytest.raises(KeyError, match=place):
        results.extend(map_in_order(work, iter(range(99)), threads))
    assert results == list(range(bad))
    assert not set(threading.enumerate()) - before


def test_python_waits_for_the_last_step_of_a_stream_that_was_left():
    program = """
import threading, time
from tridep.core.threads import map_in_order
begun = threading.Event()
def step(number):
    if threading.current_thread() is threading.main_thread():
        begun.wait()
    elif number and not begun.is_set():
        begun.set(), time.sleep(0.3), print("whole")
def work(number):
    yield lambda: step(number)
next(stream := map_in_order(work, iter(range(99)), 2))
begun.wait()"""
    assert subprocess.check_output([sys.executable, "-c", program], timeout=60).strip() == b"whole"


def test_the_stages_finish_while_another_thread_holds_the_gil():
    stages = tridep.load()._pipeline.analyzer._stages()
    batch = Batch.spell("It works , and so does this .".split() * 500, [8] * 500)
    batch["found_label"][-1] = unset = 999
    labels = memoryview(batch["found_label"])
    worker = threading.Thread(target=batch.run, args=sum(stages, ()))
    interval, deadline = sys.getswitchinterval(), time.monotonic() + 30
    sys.setswitchinterval(100)  # so the worker has the GIL until its kernel starts, and never after
    try:
        worker.start()
        while labels[-1] == unset and time.monotonic() < deadline:
            pass
        assert labels[-1] != unset
    finally:
        sys.setswitchinterval(interval)
        worker.join()
