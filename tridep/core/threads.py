"""Work shared among threads, with the results kept in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from itertools import chain, takewhile
from threading import Lock
from typing import Any, Generic, TypeVar

from tridep.errors import UsageError

AHEAD = 2  # inputs under way for each thread, and as many to spare
T = TypeVar("T")
R = TypeVar("R")

# Work that yields its long steps as calls, and is sent their results. Any thread may make a call,
# and the caller runs the rest. So Python objects stay on one core, and few wait for the GIL.
Steps = Generator[Callable[[], Any], Any, R]


def thread_count(threads: int | None) -> int:
    """`threads`, or else the number of cores that the process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not isinstance(threads, int) or threads < 1:
        raise UsageError(f"--threads takes a whole number above 0, not {threads!r}.")
    return threads


class _Step:
    """A call, made by the first thread that tries it."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.call = call
        self.result: Any = None
        self.error: BaseException | None = None
        self.claim, self.unfinished = Lock(), Lock()
        self.unfinished.acquire()

    def attempt(self, caught: type[BaseException] = Exception) -> bool:
        if not self.claim.acquire(blocking=False):
            return False
        try:
            self.result = self.call()
        except caught as error:
            self.error = error
        self.unfinished.release()
        return True

    def wait(self) -> None:
        with self.unfinished:
            pass


class _Work(Generic[R]):
    """The work on one input. `step` is what it waits for, or None once it has ended.

    `count` has its steps so far.
    """

    result: R

    def __init__(self, steps: Steps[R], offer: Callable[[_Step], None]) -> None:
        self.steps, self.offer, self.count = steps, offer, 0
        self.step: _Step | None = None
        self.error: BaseException | None = None
        self._send(None)

    def resume(self) -> None:
        """Go on to the next step, if the last one is done."""
        if (step := self.step) and not step.unfinished.locked():
            self.step, self.error = None, step.error
            if step.error is None:
                self._send(step.result)

    def _send(self, value: Any) -> None:
        try:
            self.step = _Step(self.steps.send(value))
            self.count += 1
            self.offer(self.step)
        except StopIteration as end:
            self.result = end.value
        except Exception as error:
            self.error = error


def map_in_order(
    work: Callable[[T], Steps[R]], inputs: Iterator[T | None], threads: int | None
) -> Iterator[R]:
    """The result of `work` on each input, with a bounded number of inputs under way.

    At a None, all the results so far are given before more is read. A lone input needs no helper.
    """
    for first in inputs:
        if first is None:
            continue
        second = next(inputs, None) if threads != 1 else None
        if second is None:
            yield run_alone(work(first))
        else:
            burst = chain((first, second), takewhile(lambda each: each is not None, inputs))
            yield from _with_helpers(map(work, burst), thread_count(threads))  # type: ignore[arg-type]


def _with_helpers(works: Iterator[Steps[R]], threads: int) -> Iterator[R]:
    """The caller is one of the threads.

    One more thread than cores would hold up the others whenever it lost its core with the GIL in
    hand. After Ctrl-C nobody waits for a helper's last step, but Python does before it exits.
    """
    if threads == 1:
        yield from map(run_alone, works)
        return
    from concurrent.futures import ThreadPoolExecutor

    def offer(step: _Step) -> None:
        with suppress(RuntimeError):  # there is no thread to be had, so the caller takes the step
            helpers.submit(step.attempt, BaseException)

    helpers, is_abandoned = ThreadPoolExecutor(threads - 1, "tridep"), False
    pending: deque[_Work[R]] = deque()
    try:
        for steps in works:
            pending.append(_Work(steps, offer))
            if len(pending) > AHEAD * (threads + 1):
                yield _next_result(pending)
        while pending:
            yield _next_result(pending)
    except (KeyboardInterrupt, GeneratorExit):
        is_abandoned = True
        raise
    finally:
        helpers.shutdown(wait=not is_abandoned, cancel_futures=True)


def run_alone(steps: Steps[R]) -> R:
    """Make every call on this thread."""
    value = None
    while True:
        try:
            call = steps.send(value)
        except StopIteration as end:
            return end.value
        value = call()


def _next_result(pending: deque[_Work[R]]) -> R:
    """The caller takes a step of the work that has had the fewest.

    The first steps are the short ones. So it takes a long one only when the helpers have a queue
    of those, and need nothing from it meanwhile.
    """
    oldest = pending[0]
    while True:
        for task in pending:
            task.resume()
        if oldest.step is None:
            break
        by_progress = sorted(pending, key=lambda task: task.count)
        if not any(task.step and task.step.attempt() for task in by_progress):
            oldest.step.wait()
    pending.popleft()
    if oldest.error is not None:
        raise oldest.error
    return oldest.result


class Pool(Generic[T]):
    """To make a stage takes longer than to run it on one sentence, so stages are used again."""

    def __init__(self) -> None:
        self._idle: list[T] = []

    def take(self, make: Callable[[], T]) -> T:
        try:
            return self._idle.pop()
        except IndexError:
            return make()

    def give_back(self, item: T) -> None:
        self._idle.append(item)
