"""Vectors for words that were learned elsewhere: from subwords, from a file or by an encoder."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from tridep.arrays import F32, I8, I32, U32
from tridep.core.batch import Batch, offsets_of
from tridep.errors import require
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.neural.embedding import forms_at
from tridep.kernels.neural.trunk import Trunk
from tridep.kernels.stages import Stage


class Pretrained(ABC):
    is_contextual = False  # else a word's vector depends on its form alone

    @property
    @abstractmethod
    def width(self) -> int: ...

    @abstractmethod
    def vectors(self, forms: list[str], batch: Batch) -> F32:
        """A row for each word, to be added to the network's input."""

    def summary(self) -> dict[str, Any]:
        return {}

    def attach(self, forms: Forms, batch: Batch) -> Batch:
        whole = cache(lambda: self.vectors(forms.strings(), batch))

        def vectors(words: I32) -> F32:
            if self.is_contextual:
                return whole()[words]
            part = Batch(batch.atoms[words], offsets_of([len(words)]))
            return self.vectors(forms_at(forms, words), part)

        return PretrainedBatch(batch.atoms, batch.offsets, vectors, self.is_contextual)


@dataclass
class PretrainedBatch(Batch):
    """`vectors` gives those of some of its words. The thread that needs them makes them."""

    vectors: Callable[[I32], F32]
    is_contextual: bool

    def run(self, *stages: Stage) -> None:
        trunks = [stage for stage in stages if isinstance(stage, Trunk)]
        for trunk in trunks:
            trunk.embedding.feed(self.vectors, self.is_contextual)
        super().run(*stages)
        for trunk in trunks:  # a stage that waits for its next batch keeps none of this one
            trunk.embedding.feed(None, self.is_contextual)

    def take(self, sentences: np.ndarray) -> Batch:
        part, rows = super().take(sentences), self.rows(sentences)
        return replace(
            self, atoms=part.atoms, offsets=part.offsets, vectors=lambda i: self.vectors(rows[i])
        )

    def copy(self) -> Batch:
        return replace(self, atoms=self.atoms.copy())


def require_rows(keys: U32, table: I8, scale: float) -> None:
    fits = table.ndim == 2 and table.shape[:1] == keys.shape and table.size > 0
    require(fits and 0 < scale < 100, "a table of vectors is malformed")


@dataclass
class WordVectors(Pretrained):
    """A word is found by its atom `form`, or else by `lower`. An unknown one gets zeros."""

    keys: U32
    table: I8
    scale: float
    _index: KeyIndex = field(init=False)

    def __post_init__(self) -> None:
        require_rows(self.keys, self.table, self.scale)
        self._index = KeyIndex(self.keys)

    @property
    def width(self) -> int:
        return self.table.shape[1]

    def vectors(self, forms: list[str], batch: Batch) -> F32:
        return self.of_rows(self.rows(batch))

    def attach(self, forms: Forms | None, batch: Batch) -> Batch:
        """It needs no forms, so a parser that is given a bare batch can do this itself."""
        rows = self.rows(batch)
        return PretrainedBatch(batch.atoms, batch.offsets, lambda i: self.of_rows(rows[i]), False)

    def rows(self, batch: Batch) -> I32:
        rows = self._index.find(batch["form"])
        return np.where(rows < 0, self._index.find(batch["lower"]), rows)

    def of_rows(self, rows: I32) -> F32:
        return np.multiply(self.table[rows], self.scale * (rows >= 0)[:, None], dtype=np.float32)
