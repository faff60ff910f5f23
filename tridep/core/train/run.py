"""What every stage of one training shares: the preset, the seed and the threads."""

import threading
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from tridep.progress import Report

T = TypeVar("T")
_local = threading.local()
CLUSTER_ATOMS = ("cluster", "casing", "guess")


@dataclass(frozen=True)
class Preset:
    """A trade-off between speed and accuracy."""

    tagger: list[list[str]]  # templates for each pass
    pruner: dict[str, list[str]]
    parser: dict[str, list[str]]
    labeller: list[str]
    heads: int  # the most that the pruner keeps for a word
    margin: float  # and how many logits below the best
    method: str = "svm"  # for a dependency treebank, unless the user names one
    encoder: str | None = None  # that its model runs, unless the user names another
    is_thorough: bool = False  # a method with a stronger variant takes it
    is_frugal: bool = False  # and so with a cheaper one
    has_clusters: bool = True

    def usable(self, templates: list[str]) -> list[str]:
        """A method's own templates, less those that would need raw text."""
        return templates if self.has_clusters else _unclustered(templates)

    def without_clusters(self) -> "Preset":
        return replace(
            self,
            tagger=[_unclustered(templates) for templates in self.tagger],
            pruner={kind: _unclustered(templates) for kind, templates in self.pruner.items()},
            parser={kind: _unclustered(templates) for kind, templates in self.parser.items()},
            labeller=_unclustered(self.labeller),
            has_clusters=False,
        )


def _unclustered(templates: list[str]) -> list[str]:
    return [text for text in templates if not any(atom in text for atom in CLUSTER_ATOMS)]


@dataclass(frozen=True)
class Run:
    preset: Preset
    seed: int
    threads: int
    report: Report
    pace: float = 1.0  # a learner that goes on from a model keeps this share of its change

    def random(self, purpose: str = "") -> np.random.Generator:
        """A generator that depends on the seed and `purpose`, and not on the order of threads."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def map(self, work: Callable[..., T], *inputs: Iterable[Any]) -> list[T]:
        return run_all([partial(work, *each) for each in zip(*inputs)], self.threads)


def stop_if_cancelled() -> None:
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
        stop_if_cancelled()
        return task()

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(run, task) for task in tasks]
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
            return [future.result() for future in futures]
        finally:
            stops[-1].set()
