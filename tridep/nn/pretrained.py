"""Vectors for words that were learned elsewhere: from subwords, from a file or by an encoder."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from tridep.arrays import F32, I8, I32, U32
from tridep.core.batch import Batch
from tridep.errors import require
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.neural.reading import Reading
from tridep.kernels.stages import Stage


class Pretrained(ABC):
    @property
    @abstractmethod
    def width(self) -> int: ...

    @abstractmethod
    def vectors(self, forms: list[str], batch: Batch) -> F32:
        """A row for each word, to be added to the network's input."""

    def summary(self) -> dict[str, Any]:
        return {}

    def attach(self, forms: list[str], batch: Batch) -> Batch:
        return PretrainedBatch(
            batch.atoms, batch.offsets, cache(lambda: self.vectors(forms, batch))
        )


@dataclass
class PretrainedBatch(Batch):
    """A batch with outside vectors. They are made once, by the thread that first reads it."""

    vectors: Callable[[], F32]

    def run(self, *stages: Stage) -> None:
        for stage in stages:
            if isinstance(stage, Reading):
                stage.feed(self.vectors())
        super().run(*stages)

    def take(self, sentences: np.ndarray) -> Batch:
        part, vectors = super().take(sentences), self.vectors()[self.rows(sentences)]
        return PretrainedBatch(part.atoms, part.offsets, lambda: vectors)

    def copy(self) -> Batch:
        return PretrainedBatch(self.atoms.copy(), self.offsets, self.vectors)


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

    def rows(self, batch: Batch) -> I32:
        rows = self._index.find(batch["form"])
        return np.where(rows < 0, self._index.find(batch["lower"]), rows)

    def of_rows(self, rows: I32) -> F32:
        return np.multiply(self.table[rows], self.scale * (rows >= 0)[:, None], dtype=np.float32)
