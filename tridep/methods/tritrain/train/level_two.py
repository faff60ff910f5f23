"""The points that the classifiers learn from: the triad's parses, with what is right if known."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tridep.arrays import I32, Mask
from tridep.dependency.parser import ROOT_LABEL, UNKNOWN, Trees
from tridep.dependency.train.examples import Examples
from tridep.methods.tritrain.parser import ALL, Triad, offsets_to


class Lesson(NamedTuple):
    """Points with their outcomes. Those whose outcome is not `known` are raw."""

    points: I32
    outcomes: I32
    known: Mask


class Classes(NamedTuple):
    """`lessons` gives one for attachment and one for labels, and so does `categories`."""

    lessons: Callable[[Triad, Examples, list[Trees]], tuple[Lesson, Lesson]]
    categories: tuple[tuple[int, ...], tuple[int, ...]]
    leaf_share: float


def offsets(triad: Triad, examples: Examples, parses: list[Trees]) -> tuple[Lesson, Lesson]:
    """Section 2.4: a point for each word, whose class is its offset to its head, or its label."""
    for_heads, for_labels = triad.points(examples.batch, parses)
    heads, labels = examples.heads, examples.labels
    return (
        Lesson(for_heads, offsets_to(heads, examples.batch), heads != UNKNOWN),
        Lesson(for_labels, labels, labels > ROOT_LABEL),
    )


def proposals(triad: Triad, examples: Examples, parses: list[Trees]) -> tuple[Lesson, Lesson]:
    """A point for each distinct proposal that some parser disputes. Its class: is it right?"""
    for_heads, for_labels = triad.proposals(examples.batch, parses)
    heads, labels = map(np.array, zip(*parses))

    def disputed(points: I32, is_right: Mask, known: Mask) -> Lesson:
        agreeing = points[..., 0] & ALL
        is_first = agreeing & -agreeing == 1 << np.arange(3)[:, None]
        kept = is_first & (agreeing != ALL)
        known = np.broadcast_to(known, kept.shape)
        return Lesson(points[kept], is_right[kept].astype(np.int32), known[kept])

    is_attached = heads == examples.heads
    return (
        disputed(for_heads, is_attached, examples.heads != UNKNOWN),
        disputed(for_labels, labels == examples.labels, is_attached & (examples.labels != UNKNOWN)),
    )


CLASSES = {
    "offsets": Classes(offsets, ((3,), (0, 1, 2, 3)), 0.0),
    "proposals": Classes(proposals, ((0, 2, 3), (0, 1, 2, 3)), 0.02),
}
