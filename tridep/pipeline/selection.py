"""`--least-certain`: the sentences to label next, and the rest for a later round."""

import heapq
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import fsum
from typing import Any

from tridep.sentence import BLANK, Passage, Sentence

Parse = Callable[[Iterable[Sentence | Passage]], Iterable[Sentence]]
_PREDICTED = ("lemmas", "upos", "xpos", "feats", "heads", "deprels", "deps")


def least_certain(parsed: Iterable[Sentence], count: int) -> list[Sentence]:
    """The worst first."""
    return heapq.nsmallest(count, parsed, key=_mean_confidence)


def with_rest(
    items: Iterable[Sentence | Passage], parse: Parse, count: int
) -> tuple[list[Sentence], list[Sentence]]:
    """The least certain sentences, parsed, and the others in their order, as they came.

    Those get nothing that was predicted, since the next parse would take such tags as given.
    """
    waiting: deque[Sentence] = deque()
    rest: dict[int, Sentence] = {}

    def noted() -> Iterator[Sentence | Passage]:
        for item in items:
            if isinstance(item, Sentence) and len(item):
                waiting.append(item)
            yield item

    def numbered() -> Iterator[tuple[int, Sentence]]:
        for number, parsed in enumerate(parse(noted())):
            is_given = waiting and _place(waiting[0]) == _place(parsed)
            given = waiting.popleft() if is_given else _bare(parsed)
            rest[number] = replace(given, comments=parsed.comments)
            yield number, parsed

    chosen = heapq.nsmallest(count, numbered(), key=lambda pair: _mean_confidence(pair[1]))
    for number, _ in chosen:
        del rest[number]
    return [sentence for _, sentence in chosen], list(rest.values())


def _place(sentence: Sentence) -> tuple[str, int, list[str]]:
    return sentence.source, sentence.line, sentence.forms


def _bare(parsed: Sentence) -> Sentence:
    items = (
        [i for i in cell.split("|") if not i.startswith("Confidence=")] for cell in parsed.misc
    )
    misc = ["|".join(kept) or BLANK for kept in items]
    blanks: dict[str, Any] = {name: [] for name in _PREDICTED}
    return replace(parsed, misc=misc, confidences=None, empty_nodes=[], **blanks)


def _mean_confidence(sentence: Sentence) -> float:
    confidences = sentence.confidences or [1.0]
    return fsum(confidences) / len(confidences)
