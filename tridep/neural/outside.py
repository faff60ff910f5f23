"""Vectors for words that were learned elsewhere: from subwords, from a file or by an encoder."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from threading import Lock
from typing import Any

import numpy as np

from tridep.arrays import F32, I8, I32, U32
from tridep.core.batch import Batch
from tridep.errors import ModelError, require
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.neural.layers import BLOCK, product
from tridep.kernels.neural.reading import Reading
from tridep.kernels.neural.subwords import pool_pieces
from tridep.kernels.stages import Stage
from tridep.neural.recipes import RECIPES


class Outside(ABC):
    @property
    @abstractmethod
    def width(self) -> int: ...

    @abstractmethod
    def vectors(self, forms: list[str], batch: Batch) -> F32:
        """A row for each word, to be added to the network's input."""

    def summary(self) -> dict[str, Any]:
        return {}

    def attach(self, forms: list[str], batch: Batch) -> Batch:
        return OutsideBatch(batch.atoms, batch.offsets, cache(lambda: self.vectors(forms, batch)))


@dataclass
class OutsideBatch(Batch):
    """A batch with outside vectors. They are made once, by the thread that first reads it."""

    vectors: Callable[[], F32]

    def run(self, *stages: Stage) -> None:
        for stage in stages:
            if isinstance(stage, Reading):
                stage.feed(self.vectors())
        super().run(*stages)

    def take(self, sentences: np.ndarray) -> Batch:
        part, vectors = super().take(sentences), self.vectors()[self.rows(sentences)]
        return OutsideBatch(part.atoms, part.offsets, lambda: vectors)

    def copy(self) -> Batch:
        return OutsideBatch(self.atoms.copy(), self.offsets, self.vectors)


def _require_rows(keys: U32, table: I8, scale: float) -> None:
    fits = table.ndim == 2 and table.shape[:1] == keys.shape and table.size > 0
    require(fits and 0 < scale < 100, "a table of vectors is malformed")


@dataclass
class Subwords(Outside):
    """A word is the mean of its pieces' rows in `as_part`, plus its last one's in `as_last`.

    `keys` has the hash of each piece, with a space before one that begins a word.
    """

    keys: U32
    costs: F32
    as_part: I8
    as_last: I8
    scale: float
    lower: bool
    _index: KeyIndex = field(init=False)

    def __post_init__(self) -> None:
        _require_rows(self.keys, self.as_part, self.scale)
        fits = self.as_last.shape == self.as_part.shape and self.costs.shape == self.keys.shape
        require(fits and np.abs(self.costs).max() < 100, "the subwords are malformed")
        self._index = KeyIndex(self.keys)

    @property
    def width(self) -> int:
        return self.as_part.shape[1]

    def vectors(self, forms: list[str], batch: Batch) -> F32:
        return self.pool(forms, self.width)

    def pool(self, forms: list[str], width: int) -> F32:
        """At twice the table's `width`, the two parts stand side by side."""
        distinct: dict[str, int] = {}
        rows = [distinct.setdefault(form, len(distinct)) for form in forms]
        words = Forms(list(map(str.lower, distinct) if self.lower else distinct))
        out = np.zeros((len(words), width), np.float32)
        pool_pieces(words, self._index, self.costs, self.as_part, self.as_last, self.scale, out)
        return out.take(rows, axis=0)


@dataclass
class WordVectors(Outside):
    """A word is found by its atom `form`, or else by `lower`. An unknown one gets zeros."""

    keys: U32
    table: I8
    scale: float
    _index: KeyIndex = field(init=False)

    def __post_init__(self) -> None:
        _require_rows(self.keys, self.table, self.scale)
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


@dataclass
class EncoderVectors(Outside):
    """A projection of what a frozen encoder makes of each word. The encoder is not in the file."""

    name: str
    fingerprint: str
    mean: F32
    projection: F32
    recipe: int = 1
    encoder: Any = field(init=False, default=None, compare=False)  # loaded when first needed
    _lock: Any = field(init=False, default_factory=Lock, compare=False)

    def __post_init__(self) -> None:
        fits = self.projection.ndim == 2 and self.projection.shape[:1] == self.mean.shape
        fits = fits and self.projection.size > 0 and self.width % BLOCK == 0
        require(fits, "the encoder's projection is malformed")
        require(self.recipe in RECIPES, "the encoder has a recipe that this release lacks")

    @property
    def width(self) -> int:
        return self.projection.shape[1]

    def summary(self) -> dict[str, Any]:
        return {"encoder": self.name}

    def vectors(self, forms: list[str], batch: Batch) -> F32:
        sentences = [forms[a:b] for a, b in pairwise(batch.offsets.tolist())]
        return product(self.load().encode(sentences) - self.mean, self.projection)

    def read_text(self, texts: Sequence[str]) -> tuple[F32, list[I32]]:
        return self.load().read_text(texts)

    def load(self) -> Any:
        from tridep.neural.encoder import Encoder, find_encoder

        with self._lock:
            if self.encoder is None:
                encoder = Encoder(find_encoder(self.name), self.recipe)
                if (encoder.fingerprint, encoder.width) != (self.fingerprint, len(self.mean)):
                    raise ModelError(
                        f"the encoder {encoder.name} is not the one that this model was trained "
                        "on. Set TRIDEP_ENCODER to a copy of that one, or train the model again."
                    )
                self.encoder = encoder
        return self.encoder
