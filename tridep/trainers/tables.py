"""Hashed weight tables: their size, and their rounding to integers."""

import numpy as np

from tridep.arrays import F32
from tridep.errors import TridepError


def new_table(wanted: int, overhang: int, most_bits: int) -> F32:
    """Zeros: about `wanted` of them, between 2^16 and 2^`most_bits`, and the overhang."""
    bits = max(16, overhang.bit_length(), min(most_bits, int(wanted).bit_length()))
    return np.zeros((1 << bits) + overhang, np.float32)


def quantise(weights: F32, dtype: type, levels: int) -> tuple[np.ndarray, float]:
    """Integers from `-levels` to `levels`, and their scale. Fewer levels pack smaller."""
    if not np.isfinite(weights).all():
        raise TridepError("training diverged: a weight is not finite. Use a smaller step.")
    scale = max(float(np.abs(weights).max()), 1e-6) / levels
    return np.rint(weights / scale).astype(dtype), scale
