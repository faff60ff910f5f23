"""Tables of weights and of values: their size, their filling and their rounding to integers."""

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.errors import TridepError


def new_table(wanted: int, overhang: int, most_bits: int) -> F32:
    """Zeros: about `wanted` of them, between 2^16 and 2^`most_bits`, and the overhang."""
    bits = max(16, overhang.bit_length(), min(most_bits, int(wanted).bit_length()))
    return np.zeros((1 << bits) + overhang, np.float32)


def pull_back(weights: F32, first: F32, pace: float) -> None:
    """Keep only the share `pace` of the way from the `first` weights.

    That forgets less than shorter steps do, and learns more (Wortsman et al. 2022).
    """
    if pace < 1:
        weights += np.float32(1 - pace) * (first - weights)


def quantise(weights: F32, dtype: type, levels: int) -> tuple[np.ndarray, float]:
    """Integers from `-levels` to `levels`, and their scale. Fewer levels pack smaller."""
    if not np.isfinite(weights).all():
        raise TridepError("training diverged: a weight is not finite. Use a smaller step.")
    scale = max(float(np.abs(weights).max()), 1e-6) / levels
    return np.rint(weights / scale).astype(dtype), scale


def commonest(keys: U32, values: I32) -> tuple[U32, np.ndarray, I32]:
    """The distinct keys, a place where each stands with its commonest value, and that value."""
    pairs = keys.astype(np.int64) << 31 | values
    _, places, counts = np.unique(pairs, return_index=True, return_counts=True)
    places = places[np.lexsort((-counts, keys[places]))]
    distinct, first = np.unique(keys[places], return_index=True)
    return distinct, places[first], values[places[first]]
