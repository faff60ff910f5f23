"""Trains a log-linear ranker of candidates, such as the lemmas that a word may have."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tridep.arrays import I8, I32, U32, Mask
from tridep.core.train.run import stop_if_cancelled
from tridep.core.train.softmax import DAMPING, SCALE, Schedule
from tridep.core.train.tables import new_table
from tridep.kernels.text.ranking import learn_ranks


class Choices(NamedTuple):
    """Example i has `counts[i]` candidates. Each has a row of `keys`, and is `right` or not."""

    keys: U32
    counts: I32
    right: Mask


def train_ranker(parts: Sequence[Choices], schedule: Schedule, random: np.random.Generator) -> I8:
    """The weight of each key, by its low bits. An example with no right candidate is left out."""
    keys, counts, right = map(np.concatenate, zip(*parts))
    offsets = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
    rights = np.diff(np.concatenate([[0], np.cumsum(right)])[offsets])
    examples = np.flatnonzero((rights > 0) & (rights < counts)).astype(np.int32)
    weights = new_table(keys.size // 4, 0, schedule.most_bits)
    squares = np.full_like(weights, DAMPING)
    for _ in range(schedule.epochs):
        stop_if_cancelled()
        learn_ranks(
            weights, squares, keys, offsets, right.view(np.uint8), random.permutation(examples),
            schedule.rate, schedule.dropout, int(random.integers(1 << 32)),
        )  # fmt: skip
    return np.rint(weights / np.float32(SCALE)).clip(-127, 127).astype(np.int8)
