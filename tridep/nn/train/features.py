"""The features that get embeddings."""

from collections.abc import Iterable

import numpy as np

from tridep.arrays import F32, U32
from tridep.core.batch import Batch
from tridep.core.templates import compile_keys, listed
from tridep.kernels.hashing import KeyIndex

SPELLING = listed("""
    w.lower, w.shape, w.p1, w.p2, w.p3, w.p4, w.s1, w.s2, w.s3, w.s4, w.s5, w.first, w.last
    w.ambiguity, w.usual, w.cluster, w.subcluster
""")
LEAST_USES = 2  # of a feature, for an embedding of its own
MOST_FEATURES = 40_000
NO_FEATURE = 0xFFFF
RARITY = 1.0  # a feature seen so often is dropped half of the time, as if it were unknown


class Features:
    """The features that have embeddings, and how often each was seen. `known` ones come first."""

    def __init__(self, templates: list[str], batches: Iterable[Batch], known: U32) -> None:
        self.templates, self._maker = templates, compile_keys(templates)
        tallies = [np.unique(self._keys(batch), return_counts=True) for batch in batches]
        tallies.append((known, np.full(len(known), LEAST_USES)))
        keys, places = np.unique(np.concatenate([k for k, _ in tallies]), return_inverse=True)
        counts = np.bincount(places, np.concatenate([counts for _, counts in tallies]))
        old = places[len(places) - len(known) :]
        new = np.argsort(-counts, kind="stable")[: max(1, np.count_nonzero(counts >= LEAST_USES))]
        room = min(MOST_FEATURES, NO_FEATURE - len(old))
        chosen = np.concatenate([old, new[~np.isin(new, old)][:room]])
        self.keys, self.counts = keys[chosen], counts[chosen]
        self._index = KeyIndex(self.keys)

    def rows(self, batch: Batch) -> np.ndarray:
        keys = self._keys(batch)
        return self._index.find(keys.ravel()).astype(np.uint16).reshape(keys.shape)

    def drop_rates(self, dropout: float, familiarity: float = 0) -> F32:
        """For each row, and for `NO_FEATURE`. `familiarity` adds to each count."""
        rates = np.ones(NO_FEATURE + 1, np.float32)
        counts = self.counts + familiarity
        rates[: len(counts)] = 1 - (1 - dropout) * counts / (RARITY + counts)
        return rates

    def _keys(self, batch: Batch) -> U32:
        return self._maker.keys(batch.atoms, batch.offsets)
