"""The arcs of a batch that training looks at, their relatives in a tree, and their features."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tridep.arrays import I32, I64, U32, Mask
from tridep.core.batch import Batch
from tridep.kernels.decoders.cky import COUNT_CLASSES
from tridep.kernels.dependency.listing import arc_features, role_keys
from tridep.methods.boost.parser import LinkFeatures

NOBODY = -1
LISTED_ARCS = 2000  # at once, so that their keys are turned into columns within the cache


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

    @classmethod
    def all(cls, batch: Batch) -> "Arcs":
        counts = np.repeat(batch.lengths, batch.lengths)
        starts = np.cumsum([0, *counts], dtype=np.int32)
        places = np.arange(len(counts)) - np.repeat(batch.offsets[:-1], batch.lengths)
        heads = np.arange(starts[-1], dtype=np.int32) - np.repeat(starts[:-1], counts)
        return cls(batch, starts, heads + (heads > np.repeat(places, counts)))

    def __len__(self) -> int:
        return len(self.heads)

    def within(self, tree: I32) -> Mask:
        return tree[self.rows] == self.heads

    def relatives(self, tree: I32, chosen: I64) -> I32:
        """Each chosen arc's number of earlier children, previous sibling and first grandchild.

        They are read off `tree`, whose own arcs must be among these.
        """
        own = np.flatnonzero(self.within(tree))
        own = own[np.argsort(self._places[own])]
        links, words = self._places[own], np.append(self.dependents[own], np.int32(NOBODY))
        before = np.searchsorted(links, self._places[chosen])
        counts = before - np.searchsorted(links, self._places[chosen] >> 32 << 32)
        right_runs = 2 * self.rows[chosen].astype(np.int64) + 1
        first, stop = (np.searchsorted(links, (right_runs + i) << 32) for i in (0, 1))
        siblings, children = np.where(counts, before - 1, -1), np.where(first < stop, first, -1)
        return np.column_stack([counts, words[siblings], words[children]]).astype(np.int32)

    def keys(
        self, features: LinkFeatures, chosen: I64, relatives: I32
    ) -> Iterator[tuple[U32, Mask]]:
        """For each template, the keys of the `chosen` arcs that have it, and which those are."""
        batch, scorer, every = self.batch, features.static(), np.ones(len(chosen), bool)
        ends = np.stack([self.sentences[chosen], self.heads[chosen], self.dependents[chosen]])
        static = np.empty((len(features.templates["arc"]), len(chosen)), np.uint32)
        for first in range(0, len(chosen), LISTED_ARCS):
            block = slice(first, first + LISTED_ARCS)
            sentences, heads, dependents = ends[:, block]
            keys, _ = arc_features(
                scorer, batch.atoms, batch.offsets, sentences, heads, dependents, whole=True
            )
            static[:, block] = keys.reshape(-1, len(static)).T
        yield from ((keys, every) for keys in static)
        for (kind, maker), relative in zip(features.dynamic.items(), relatives.T):
            has, salts = every, self.rightward[chosen].astype(np.uint32)
            if kind == "count":
                salts += 2 * np.minimum(relative, COUNT_CLASSES - 1).astype(np.uint32)
            elif kind == "child":
                has = np.isin(batch["upos"], features.preposition_atoms)[self.rows[chosen]]
            roles = np.column_stack([*ends[1:], relative])[has]
            table = role_keys(maker, batch.atoms, batch.offsets, ends[0, has], roles)
            salts = salts[has]
            yield from ((keys ^ salts, has) for keys in table.T)

    @cached_property
    def _places(self) -> I64:
        """Numbers that sort by run, and within a run by distance."""
        runs = np.where(self.heads > 0, 2 * self.head_rows + self.rightward, -1 - self.rows)
        return runs.astype(np.int64) << 32 | np.abs(self.heads - self.dependents)
