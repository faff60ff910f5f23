"""How an encoder's layers make a word's vector. The middle ones hold the most syntax."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32


class Recipe(NamedTuple):
    depth: float  # the share of the layers that run
    mix: Callable[[int], F32]  # for so many layers: the share of each, in each part of the vector
    is_quantised: bool = True
    mends_prefix: bool = True  # of a byte-level tokenizer that was saved with no class of its own


def _upper_half(layers: int) -> F32:
    return _mean(layers, layers // 2, layers)[None]


def _mean_and_change(layers: int) -> F32:
    low, middle = layers // 3, 2 * layers // 3
    change = _mean(layers, middle, layers) - _mean(layers, low, middle)
    return np.stack([_mean(layers, low, layers), change])


def _mean(layers: int, first: int, end: int) -> F32:
    shares = np.zeros(layers, np.float32)
    shares[first:end] = 1 / max(1, end - first)
    return shares


RECIPES = {
    1: Recipe(2 / 3, _upper_half, is_quantised=False, mends_prefix=False),
    2: Recipe(3 / 4, _mean_and_change, mends_prefix=False),
    3: Recipe(3 / 4, _mean_and_change),
}
NEWEST_RECIPE = max(RECIPES)
