"""An encoder's opinion of where words end, for scripts in which spaces do not tell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from tridep.arrays import F32, I32
from tridep.errors import require
from tridep.kernels.neural.floats import BLOCK, product

BEFORE, AFTER, AROUND = range(3)  # where a piece stands to a gap


class Reader(Protocol):
    def read_text(self, texts: Sequence[str]) -> tuple[F32, list[I32]]:
        """A row for each piece of the texts, and for each text where its pieces start."""


class Neighbours(NamedTuple):
    """The `states` of pieces, and the rows of those to the `left` and `right` of each gap."""

    states: F32
    left: np.ndarray
    right: np.ndarray

    @classmethod
    def of(cls, reader: Reader, texts: Sequence[str], gaps: I32) -> "Neighbours":
        """A gap is the number of its text, and the places there of its two characters."""
        asked, numbers = np.unique(gaps[:, 0], return_inverse=True)
        states, starts = reader.read_text([texts[number] for number in asked])
        places = np.concatenate([own + (np.int64(i) << 32) for i, own in enumerate(starts)])
        sought = gaps[:, 1:] + (numbers[:, None].astype(np.int64) << 32)
        return cls(states, *(np.searchsorted(places, sought, "right") - 1).T)

    def logits(self, scores: F32) -> F32:
        """From each piece's scores for its three roles."""
        between = scores[self.left, BEFORE] + scores[self.right, AFTER]
        return np.where(self.left == self.right, scores[self.left, AROUND], between)


@dataclass
class Probe:
    """A logistic regression on the first columns of the states, with a column for each role."""

    weights: F32
    biases: F32

    def __post_init__(self) -> None:
        fits = self.weights.shape[1:] == self.biases.shape == (3,) and self.weights.size > 0
        require(fits and np.abs(self.weights).max() < 1e6, "the tokenizer's probe is malformed")

    def logits(self, gaps: Neighbours) -> F32:
        states = np.ascontiguousarray(gaps.states[:, : len(self.weights)])
        scores = product(states, np.pad(self.weights, ((0, 0), (0, BLOCK - 3))))
        return gaps.logits(scores[:, :3] + self.biases)
