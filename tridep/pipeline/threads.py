"""Work shared among threads, with the results kept in order."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Generic, TypeVar

from tridep.errors import UsageError

AHEAD = 3  # inputs under way for each thread
T = TypeVar("T")
R = TypeVar("R")


def thread_count(threads: int | None) -> int:
    """`threads`, or else the number of cores that the process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not isinstance(threads, int) or threads < 1:
        raise UsageError(f"--threads takes a whole number above 0, not {threads!r}.")
    return threads


class _Task(Generic[T, R]):
    """Done by the first thread that tries it."""

    result: R

    def __init__(self, work: Callable[[T], R], item: T) -> None:
        self.work, self.item = work, item
        self.error: BaseException | None = None
        self.claim, self.unfinished = Lock(), Lock()
        self.unfinished.acquire()

    def attempt(self, caught: type[BaseException] = Exception) -> bool:
        if not self.claim.acquire(blocking=False):
            return False
        try:
            self.result = self.work(self.item)
        except caught as error:
            self.error = error
        self.unfinished.release()
        return True

    def wait(self) -> R:
        with self.unfinished:
            if self.error is not None:
                raise self.error
            return self.result


def map_in_order(work: Callable[[T], R], inputs: Iterator[T], threads: int) -> Iterator[R]:
    """Like `map`, with a bounded number of inputs under way.

    The caller is one of the threads. One more thread than cores would hold up the others whenever
    it lost its core with the GIL in hand.
    """
    first = list(islice(inputs, min(threads, 2)))
    if len(first) < 2:
        yield from map(work, chain(first, inputs))
        return
    pending: deque[_Task[T, R]] = deque()
    offered: SimpleQueue[_Task[T, R] | None] = SimpleQueue()
    helpers = 0
    try:
        for item in chain(first, inputs):
            pending.append(_Task(work, item))
            offered.put(pending[-1])
            if helpers < threads - 1:
                helpers += 1
                Thread(target=_help, args=(offered,), daemon=True).start()
            if len(pending) > AHEAD * threads:
                yield _next_result(pending)
        while pending:
            yield _next_result(pending)
    finally:
        for task in pending:
            task.claim.acquire(blocking=False)
        for _ in range(helpers):
            offered.put(None)


def _help(offered: "SimpleQueue[_Task[T, R] | None]") -> None:
    while task := offered.get():
        task.attempt(BaseException)


def _next_result(pending: deque[_Task[T, R]]) -> R:
    for task in pending:
        if not pending[0].unfinished.locked():
            break
        task.attempt()
    return pending.popleft().wait()
