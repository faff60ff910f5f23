"""Sentences as one matrix of integers: a row for each word, a column for each kind of atom."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from unicodedata import is_normalized, normalize

import numpy as np

from tridep.arrays import I32, U32
from tridep.kernels.hashing import SPELLING, spell_words
from tridep.kernels.relatives import TREE_ATOMS
from tridep.kernels.scorer import LEADING_COLUMNS

LEXICON_ATOMS = ("word", "ambiguity", "usual", "cluster", "subcluster", "casing", "guess")
TAG_ATOMS = ("upos", "xpos", "tag", "feats", "case", "agreement", "person", "verb", "kind")
TOKEN_ATOMS = ("spaced", "since", "until", "opening")
GUIDE_ATOMS = tuple(
    f"guide_{name}" for name in ("label", "tag", "offset", "before", "after", "grand", "children")
)

# A model names the columns that it uses, so their order is free, but for the leading ones.
COLUMNS = tuple(
    dict.fromkeys(
        (
            *LEADING_COLUMNS,
            *SPELLING,
            *LEXICON_ATOMS,
            *TAG_ATOMS,
            "rival",
            *TREE_ATOMS,
            *TOKEN_ATOMS,
        )
        + GUIDE_ATOMS
    )
)
COLUMN = {name: index for index, name in enumerate(COLUMNS)}


def columns(names: Sequence[str]) -> slice:
    """The slice of a run of neighbouring columns."""
    return slice(COLUMN[names[0]], COLUMN[names[-1]] + 1)


@dataclass
class Batch:
    """Sentence i has the rows `offsets[i]` to `offsets[i + 1]`. None is empty."""

    atoms: U32
    offsets: I32

    @classmethod
    def spell(cls, forms: list[str], lengths: Iterable[int]) -> Batch:
        """A batch with only the atoms that a word's spelling gives."""
        if not is_normalized("NFC", " ".join(forms)):  # as macOS and some editors save accents
            forms = [normalize("NFC", form) for form in forms]
        atoms = np.zeros((len(forms), len(COLUMNS)), np.uint32)
        spell_words(forms, atoms, COLUMN[SPELLING[0]])
        return cls(atoms, np.array([0, *accumulate(lengths)], np.int32))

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

    def span(self, sentence: int) -> slice:
        return slice(self.offsets[sentence], self.offsets[sentence + 1])

    def rows(self, sentences: np.ndarray) -> I32:
        """The rows of the words of `sentences`, which are indices or a mask."""
        lengths = self.lengths[sentences]
        shifts = self.offsets[:-1][sentences] - _offsets(lengths)[:-1]
        return np.arange(lengths.sum(), dtype=np.int32) + np.repeat(shifts, lengths)

    def take(self, sentences: np.ndarray) -> Batch:
        return Batch(self.atoms[self.rows(sentences)], _offsets(self.lengths[sentences]))

    def copy(self) -> Batch:
        return Batch(self.atoms.copy(), self.offsets)


def _offsets(lengths: I32) -> I32:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
