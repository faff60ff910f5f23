"""A paired test of whether two systems differ."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tridep.errors import UsageError

_CELLS_AT_ONCE = 1 << 20


def paired_p_value(
    first: ArrayLike, second: ArrayLike, *, rounds: int = 10_000, seed: int = 0
) -> float:
    """The two-sided p-value of approximate randomisation, which swaps sentences between systems.

    A system is one number for each sentence, and scores their mean; or one pair (right, total)
    for each sentence, and scores the ratio of their sums. For F1 that is (right, gold + system).
    """
    ours, theirs = _pairs(first), _pairs(second)
    if ours.shape != theirs.shape:
        raise UsageError("A paired test needs counts for the same sentences from both systems.")
    our_sums, their_sums = ours.sum(axis=0), theirs.sum(axis=0)

    def gap(moved: np.ndarray) -> np.ndarray:
        return np.abs(_ratio(our_sums + moved) - _ratio(their_sums - moved))

    swaps = (theirs - ours)[(theirs != ours).any(axis=1)]
    observed = gap(np.zeros(2)) - 1e-12  # a tie must survive rounding
    random = np.random.default_rng(seed)
    step = max(1, _CELLS_AT_ONCE // max(1, len(swaps)))
    as_large = 0
    for done in range(0, rounds, step):
        swapped = random.integers(2, size=(min(step, rounds - done), len(swaps)), dtype=bool)
        as_large += int((gap(swapped @ swaps) >= observed).sum())
    return (as_large + 1) / (rounds + 1)


def _pairs(counts: ArrayLike) -> np.ndarray:
    array = np.asarray(counts, dtype=float)
    return array if array.ndim == 2 else np.column_stack([array, np.ones(len(array))])


def _ratio(sums: np.ndarray) -> np.ndarray:
    return sums[..., 0] / np.where(sums[..., 1] > 0, sums[..., 1], 1)
