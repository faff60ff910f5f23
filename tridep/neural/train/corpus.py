"""Sentences as the network learns from them, in about 80 bytes a word."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch, ranges
from tridep.core.templates import compile_keys
from tridep.core.train.task import HeadChances
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.examples import Examples
from tridep.kernels.hashing import KeyIndex

LEAST_USES = 2  # of a feature, for an embedding of its own
MOST_FEATURES = 40_000
NO_FEATURE = 0xFFFF
JITTER = 0.3  # in the lengths by which sentences are grouped into steps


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

    def _keys(self, batch: Batch) -> U32:
        return self._maker.keys(batch.atoms, batch.offsets)


@dataclass
class Corpus:
    """`outside` has the number of each word in its source of vectors, if any. -1 is unknown."""

    lengths: I32
    features: np.ndarray
    outside: I32
    heads: np.ndarray
    chances: F32
    labels: I32
    combinations: I32

    @classmethod
    def of(
        cls,
        examples: Examples,
        features: Features,
        outside: I32,
        combinations: I32,
        chances: HeadChances | None = None,
    ) -> "Corpus":
        """The first of a word's `chances` is for its head in the tree."""
        is_known = examples.heads != UNKNOWN
        heads, shares = chances or (examples.heads[:, None], is_known[:, None].astype(np.float32))
        labels = np.where(is_known & (examples.labels > 0), examples.labels - 1, np.int32(-1))
        batch, heads = examples.batch, heads.astype(np.int16)
        return cls(
            batch.lengths, features.rows(batch), outside, heads, shares, labels, combinations
        )

    @classmethod
    def join(cls, parts: Iterable["Corpus"]) -> "Corpus":
        """Of one part or more. The columns grow in place, so that memory holds no word twice."""
        grown = {field.name: bytearray() for field in fields(cls)}
        for part in parts:
            for name, data in grown.items():
                data += getattr(part, name).tobytes()
        likes = ((data, getattr(part, name)) for name, data in grown.items())
        return cls(
            *(np.frombuffer(d, like.dtype).reshape(-1, *like.shape[1:]) for d, like in likes)
        )

    def kinds(self) -> np.ndarray:
        """A number for each word's tags and label. A word with no tags is alone in its kind."""
        kinds = self.combinations.astype(np.int64) << 24 | (self.labels + 1)
        return np.where(self.combinations < 0, (1 << 56) + np.arange(len(kinds)), kinds)

    def epoch(self, words: int, random: np.random.Generator) -> Iterator[tuple[I32, np.ndarray]]:
        """The offsets and rows of each step of about so many words, the longest sentence first.

        The sentences of a step are of like length, which keeps the LSTM's products large.
        """
        starts = np.cumsum(self.lengths) - self.lengths
        order = np.argsort(self.lengths * np.exp(random.normal(0, JITTER, len(starts))))
        ends = np.cumsum(self.lengths[order])
        count = max(1, round(ends[-1] / words))
        groups = np.split(order, np.flatnonzero(np.diff((ends - 1) * count // ends[-1])) + 1)
        for group in map(groups.__getitem__, random.permutation(len(groups))):
            group = group[np.argsort(-self.lengths[group], kind="stable")]
            lengths = self.lengths[group]
            offsets = np.cumsum([0, *lengths], dtype=np.int32)
            yield offsets, ranges(starts[group], lengths)


def of_a_kind(kinds: np.ndarray) -> Callable[[np.ndarray, np.random.Generator], np.ndarray]:
    """A function that draws, for each of some rows, any row of the same kind."""
    order = np.argsort(kinds, kind="stable")
    firsts, ends = (np.searchsorted(kinds[order], kinds, side) for side in ("left", "right"))
    return lambda rows, random: order[random.integers(firsts[rows], ends[rows])]
