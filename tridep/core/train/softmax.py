"""Trains a `Classifier`: the softmax loss, by AdaGrad, with features dropped at random."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.classifier import Classifier, row_width
from tridep.core.train.run import stop_if_cancelled
from tridep.core.train.tables import new_table, pull_back
from tridep.kernels.linear.classifier import learn_rows

CHUNK = 20_000  # examples in one kernel call, so that Ctrl-C is soon heard
LEAST_STEPS = 5_000  # a tiny treebank gets more epochs
SCALE = 1 / 24  # the same for all, so that the scores of several classifiers can be added
DAMPING = 0.1  # AdaGrad's first sum of squares
RESUMED_DAMPING = 2.0  # shorter steps, so that less is forgotten


@dataclass(frozen=True)
class Schedule:
    epochs: int
    rate: float
    dropout: float
    most_bits: int  # of the table's size
    margin: float = 0.0  # by which the right class must win, in logits


class Start(NamedTuple):
    """A classifier to go on from. Class c was its class `classes[c]`, or is new if that is -1."""

    classifier: Classifier
    classes: np.ndarray
    pace: float = 1.0


@dataclass
class Problem:
    """Decision g is between the classes `groups[g]` to `groups[g + 1]`.

    Example i has the features `keys[i]`, and `classes[i, g]` is right, or unknown where -1.
    """

    templates: list[str]
    keys: U32
    classes: I32
    groups: I32
    start: Start | None = None

    def fit(self, rows: np.ndarray, schedule: Schedule, random: np.random.Generator) -> Classifier:
        weights, columns = self._first_weights(len(rows), schedule)
        squares = np.full_like(weights, RESUMED_DAMPING if self.start else DAMPING)
        for _ in range(max(schedule.epochs, min(20, LEAST_STEPS // max(1, len(rows))))):
            order = random.permutation(rows).astype(np.int32)
            for first in range(0, len(order), CHUNK):
                stop_if_cancelled()
                learn_rows(
                    weights, squares, self.keys, self.classes, self.groups, columns,
                    order[first : first + CHUNK], schedule.rate, schedule.dropout,
                    schedule.margin,
                    int(random.integers(1 << 32)),
                )  # fmt: skip
        if self.start:
            pull_back(weights, self._first_weights(len(rows), schedule)[0], self.start.pace)
        integers = np.rint(weights / np.float32(SCALE)).clip(-127, 127).astype(np.int8)
        return Classifier(self.templates, integers, columns, SCALE)

    def _first_weights(self, examples: int, schedule: Schedule) -> tuple[F32, I32]:
        count = int(self.groups[-1])
        if self.start is None:
            wanted = examples * len(self.templates) * max(1, count // 32) // 2
            table = new_table(wanted, row_width(count), schedule.most_bits)
            return table, np.arange(count, dtype=np.int32)
        old, classes, _ = self.start
        columns = old.columns[classes]
        columns[classes < 0] = np.arange(len(old), count)
        weights = np.pad(old.weights, (0, row_width(count) - row_width(len(old))))
        return weights * np.float32(old.scale), columns
