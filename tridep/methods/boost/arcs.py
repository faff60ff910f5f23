"""The kept arcs of a batch, and the neighbours that dynamic features ask about."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tridep.arrays import I32, I64, Mask
from tridep.core.batch import Batch

NOBODY = -1


class Choices(NamedTuple):
    """Choice i gives the arc `arcs[i]` the relative `words[i]`. Arc a's begin at `starts[a]`."""

    starts: I32
    arcs: I64
    words: I32


class Arcs:
    """Arc a leads from `heads[a]` to the word `dependents[a]`, which is row `rows[a]`.

    A run is the arcs from one head to one side, the nearest first. The root has one child, so
    each of its arcs is a run alone.
    """

    def __init__(self, batch: Batch, starts: I32, heads: I32) -> None:
        self.batch, self.heads = batch, heads
        self.rows = np.repeat(np.arange(len(batch.atoms), dtype=np.int32), np.diff(starts))
        self.sentences = np.repeat(np.arange(len(batch), dtype=np.int32), batch.lengths)[self.rows]
        self.dependents = self.rows - batch.offsets[self.sentences] + 1
        self.head_rows = self.rows - self.dependents + heads  # no row, for the root
        self.rightward = heads < self.dependents

    def __len__(self) -> int:
        return len(self.heads)

    @cached_property
    def _runs(self) -> I32:
        return np.where(self.heads > 0, 2 * self.head_rows + self.rightward, -1 - self.rows)

    @cached_property
    def _order(self) -> I64:
        return np.lexsort((np.abs(self.heads - self.dependents), self._runs))

    @cached_property
    def _places(self) -> I64:
        return np.argsort(self._order)

    @cached_property
    def ranks(self) -> I32:
        """Each arc's place in its run."""
        return (self._places - self._find(self._runs)).astype(np.int32)

    def possible_siblings(self) -> Choices:
        """For each arc nobody, and then each earlier word of its run."""
        return self._choices(self._places - self.ranks, self.ranks + 1)

    def possible_children(self, asked: Mask) -> Choices:
        """The same for the first right child of the dependent, for the `asked` arcs alone."""
        first, stop = self._find(2 * self.rows + 1), self._find(2 * self.rows + 2)
        return self._choices(first, (stop - first + 1) * asked)

    def relatives(self, tree: I32) -> tuple[I64, I32, I32]:
        """Each arc's number of earlier children, previous sibling and first grandchild in `tree`.

        The tree's own arcs must be among these.
        """
        links = np.flatnonzero((tree[self.rows] == self.heads)[self._order])
        words = np.append(self.dependents[self._order[links]], np.int32(NOBODY))
        before = np.searchsorted(links, self._places)
        counts = before - np.searchsorted(links, self._places - self.ranks)
        first, stop = (np.searchsorted(links, self._find(2 * self.rows + i)) for i in (1, 2))
        siblings, children = np.where(counts, before - 1, -1), np.where(first < stop, first, -1)
        return counts, words[siblings], words[children]

    def _find(self, runs: I32) -> I64:
        return np.searchsorted(self._runs[self._order], runs)

    def _choices(self, first: I64, sizes: np.ndarray) -> Choices:
        starts = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
        arcs = np.repeat(np.arange(len(self)), sizes)
        choices = np.arange(len(arcs)) - starts[arcs]
        words = self.dependents[self._order[first[arcs] + choices - 1]]
        return Choices(starts, arcs, np.where(choices, words, np.int32(NOBODY)))
