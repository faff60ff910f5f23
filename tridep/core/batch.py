"""Sentences as one matrix of integers: a row for each word, a column for each kind of atom."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from tridep.arrays import I32, I64, U32
from tridep.kernels.atoms import COLUMNS
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import spell_words
from tridep.kernels.stages import Stage, run_stages

COLUMN = {name: index for index, name in enumerate(COLUMNS)}


@dataclass
class Batch:
    """Sentence i has the rows `offsets[i]` to `offsets[i + 1]`. None is empty."""

    atoms: U32
    offsets: I32

    @classmethod
    def spell(cls, forms: list[str], lengths: Iterable[int]) -> Batch:
        return cls.of(Forms(forms), offsets_of(lengths))

    @classmethod
    def of(cls, forms: Forms, offsets: I32) -> Batch:
        """A batch with only the atoms that a word's spelling gives."""
        atoms = np.zeros((len(forms), len(COLUMNS)), np.uint32)
        spell_words(forms, atoms)
        return cls(atoms, offsets)

    @classmethod
    def join(cls, batches: Sequence[Batch]) -> Batch:
        lengths = np.concatenate([batch.lengths for batch in batches])
        return cls(np.concatenate([batch.atoms for batch in batches]), _offsets(lengths))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, column: str) -> U32:
        return self.atoms[:, COLUMN[column]]

    @property
    def lengths(self) -> I32:
        return np.diff(self.offsets)

    def run(self, *stages: Stage) -> None:
        run_stages(stages, self.atoms, self.offsets)

    def span(self, sentence: int) -> slice:
        return slice(self.offsets[sentence], self.offsets[sentence + 1])

    def rows(self, sentences: np.ndarray) -> I32:
        """The rows of the words of `sentences`, which are indices or a mask."""
        return ranges(self.offsets[:-1][sentences], self.lengths[sentences]).astype(np.int32)

    def take(self, sentences: np.ndarray) -> Batch:
        return Batch(self.atoms[self.rows(sentences)], _offsets(self.lengths[sentences]))

    def copy(self) -> Batch:
        return Batch(self.atoms.copy(), self.offsets)


def ranges(starts: np.ndarray, lengths: np.ndarray) -> I64:
    """All of `range(start, start + length)`, one after another."""
    return np.repeat(starts - (lengths.cumsum() - lengths), lengths) + np.arange(lengths.sum())


def offsets_of(lengths: Iterable[int]) -> I32:
    return np.array([0, *accumulate(lengths)], np.int32)


def _offsets(lengths: I32) -> I32:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
