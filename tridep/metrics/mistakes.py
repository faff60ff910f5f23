"""Where in each sentence a system went wrong."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from tridep.sentence import Sentence

SHORT = 10  # added to each length, so that neither the shortest nor the longest are always worst


class Marked(NamedTuple):
    """A sentence, and the words whose head, label or tag differs from the other side's.

    Words count from 0, and so do the nodes of a tree, children first.
    """

    sentence: Sentence
    heads: Collection[int] = ()
    labels: Collection[int] = ()
    tags: Collection[int] = ()
    nodes: Collection[int] = ()


class Mistakes(NamedTuple):
    """A gold sentence, counted from 1, and the system's sentences for the same text."""

    number: int
    gold: Marked
    system: list[Marked]
    wrong: int  # arcs or brackets
    total: int


def worst(wrong: Sequence[int], totals: Sequence[int], count: int) -> list[int]:
    """The places of the sentences with the most mistakes for their length."""
    faulty = (place for place, mistakes in enumerate(wrong) if mistakes)
    return sorted(faulty, key=lambda place: -wrong[place] / (totals[place] + SHORT))[:count]
