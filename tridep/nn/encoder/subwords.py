"""Word vectors from an encoder's subword embeddings, which the model holds."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, I8, U32
from tridep.core.batch import Batch
from tridep.errors import require
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.neural.subwords import pool_pieces
from tridep.nn.pretrained import Pretrained, require_rows


@dataclass
class Subwords(Pretrained):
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
        require_rows(self.keys, self.as_part, self.scale)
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
