"""Checks that several parts of a model make as they load."""

import re
from collections.abc import Iterable

import numpy as np

from tridep.errors import require

_UNWRITABLE = re.compile("[\t\n\r\ud800-\udfff]")


def require_indices(indices: np.ndarray, bound: int, what: str) -> None:
    inside = indices.size == 0 or (indices.min() >= 0 and indices.max() < bound)
    require(inside, f"{what} is out of range")


def require_writable(texts: Iterable[str], what: str) -> None:
    require(not _UNWRITABLE.search("".join(texts)), f"{what} cannot be written in a column")


def require_cells(texts: list[str], what: str) -> None:
    require(texts and all(texts), f"{what} is empty")
    require_writable(texts, what)


def require_table(weights: np.ndarray, overhang: int) -> None:
    """A hashed table has a power of two of entries, and then a shorter overhang."""
    size = weights.size - overhang
    fits = weights.ndim == 1 and size > overhang and size & (size - 1) == 0
    require(fits, "a weight table has the wrong size")
