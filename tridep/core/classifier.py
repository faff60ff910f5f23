"""The linear classifier behind the tokenizer, the tagger and the labeller."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import I8, I16, I32, U32
from tridep.core.checks import require_indices, require_table
from tridep.errors import require
from tridep.kernels.keys import KeyMaker
from tridep.kernels.linear.classifier import ClassScorer, sum_rows

ROW_BLOCK = 16


def row_width(classes: int) -> int:
    return classes + -classes % ROW_BLOCK


@dataclass
class Classifier:
    """Each key owns a row of `weights`, in which class c lies at `columns[c]`.

    The columns are in order unless training was resumed with new classes. A score times
    `scale` is a logit.
    """

    templates: list[str]
    weights: I8
    columns: I32
    scale: float
    _in_order: bool = field(init=False)

    def __post_init__(self) -> None:
        require(self.columns.ndim == 1 and len(self) > 0, "a classifier has no classes")
        require(1e-12 < self.scale < 1e12, "a classifier's scale is out of range")
        require_indices(self.columns, len(self), "a class")
        require_table(self.weights, row_width(len(self)))
        self._in_order = np.array_equal(self.columns, np.arange(len(self)))

    def __len__(self) -> int:
        return len(self.columns)

    def scorer(self, maker: KeyMaker) -> ClassScorer:
        """One thread's view, given the compiled templates."""
        return ClassScorer(maker, self.weights, self.columns)

    def scores(self, keys: U32) -> I16:
        """One row for each example. Columns past the classes are padding."""
        sums = sum_rows(self.weights, keys, row_width(len(self)))
        if not self._in_order:
            sums[:, : len(self)] = sums[:, self.columns]
        return sums
