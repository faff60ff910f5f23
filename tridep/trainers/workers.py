"""Independent parts of training, on threads. The kernels release the GIL."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

T = TypeVar("T")
_local = threading.local()


def checkpoint() -> None:
    """Call this often in a long task: it ends the task if its caller has failed or stopped."""
    if any(event.is_set() for event in getattr(_local, "stops", ())):
        raise CancelledError


def run_all(tasks: Sequence[Callable[[], T]], threads: int) -> list[T]:
    """The results of `tasks`, in order. Each must draw on its own random generator."""
    if threads == 1:
        return [task() for task in tasks]
    stops = (*getattr(_local, "stops", ()), threading.Event())

    def run(task: Callable[[], T]) -> T:
        _local.stops = stops
        checkpoint()
        return task()

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(run, task) for task in tasks]
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
            return [future.result() for future in futures]
        finally:
            stops[-1].set()
