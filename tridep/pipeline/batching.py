"""Input of any length in batches, run on threads and kept in order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from tridep.errors import InputError, UsageError
from tridep.faults import require_columns
from tridep.formats.text import passages
from tridep.limits import WORD_CHARACTERS
from tridep.sentence import Passage, Sentence

CHARACTERS_A_WORD = 5
Item = Sentence | Passage | str | Iterable[str]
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


def batches(items: Iterable[Item], words: int) -> Iterator[list[Sentence | Passage]]:
    """Lists of about `words` words. Blank text is left out."""
    batch: list[Sentence | Passage] = []
    size = 0
    for item in items:
        for unit in passages(item) if isinstance(item, str) else (item,):
            if isinstance(unit, Passage):
                if not unit.text.strip():
                    continue
                size += len(unit.text) // CHARACTERS_A_WORD + 1
            else:
                unit = unit if isinstance(unit, Sentence) and unit.line else _checked(unit)
                size += len(unit.forms)
            batch.append(unit)
            if size >= words:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


def _checked(words: Sentence | Iterable[str]) -> Sentence:
    """A sentence that a program made. A reader has checked those that come from files."""
    try:
        sentence = words if isinstance(words, Sentence) else Sentence(list(words))
        text = "".join(sentence.forms)
    except TypeError:
        raise InputError(
            f"cannot parse {words!r:.60}. Give text, lists of words, or Sentences."
        ) from None
    forms = sentence.forms
    if not (forms and all(forms)) or "\t" in text or "\n" in text or "\r" in text:
        raise InputError(
            f"cannot parse {forms!r:.60}: a sentence needs words, "
            "and none may be empty or hold a tab or a line end."
        )
    if len(text) > WORD_CHARACTERS and max(map(len, forms)) > WORD_CHARACTERS:
        raise InputError(f"a word is past the limit of {WORD_CHARACTERS:,} characters. Split it.")
    if sentence is words:
        require_columns(sentence)
    return sentence


def map_in_order(work: Callable[[T], R], inputs: Iterator[T], threads: int) -> Iterator[R]:
    """Like `map`, with a bounded number of inputs under way."""
    first = list(islice(inputs, min(threads, 2)))
    if len(first) < 2:
        yield from map(work, chain(first, inputs))
        return
    from concurrent.futures import (
        Future,
        ThreadPoolExecutor,
    )  # slow to import, and often not needed

    pending: deque[Future[R]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for item in chain(first, inputs):
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
