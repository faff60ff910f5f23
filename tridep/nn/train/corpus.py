"""Sentences as the network learns from them, in about 70 bytes a word."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import ranges

JITTER = 0.3  # in the lengths by which sentences are grouped into steps
INPUTS = ("features", "pretrained")


@dataclass
class Corpus:
    """Each of the `columns` has a row for each word. Those that are not `INPUTS` are targets.

    `features` has rows of the embeddings, and any `pretrained` the word's number in its source.
    """

    lengths: I32
    columns: dict[str, np.ndarray]

    @classmethod
    def join(cls, parts: Iterable["Corpus"]) -> "Corpus":
        """Of one part or more. The columns grow in place, so that memory holds no word twice."""
        lengths, grown = [], dict[str, bytearray]()
        for part in parts:
            lengths.append(part.lengths)
            for name, column in part.columns.items():
                grown.setdefault(name, bytearray()).extend(column.tobytes())
        columns = {
            name: np.frombuffer(grown[name], like.dtype).reshape(-1, *like.shape[1:])
            for name, like in part.columns.items()
        }
        return cls(np.concatenate(lengths), columns)

    @property
    def words(self) -> int:
        return int(self.lengths.sum())

    def swapped(self, kinds: np.ndarray, share: float, random: np.random.Generator) -> "Corpus":
        """A word may give way to another of its kind. The targets stay (Gulordava et al. 2018)."""
        rows = np.arange(self.words)
        rows = np.where(random.random(len(rows)) < share, of_a_kind(kinds)(rows, random), rows)
        inputs = {name: self.columns[name][rows] for name in INPUTS if name in self.columns}
        return replace(self, columns=self.columns | inputs)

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
