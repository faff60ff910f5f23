"""How an encoder's layers make a word's vector. The middle ones hold the most syntax."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32


class Recipe(NamedTuple):
    depth: float  # the share of the layers that run
    mix: Callable[[int], F32]  # for so many layers: the share of each, in each part of the vector
    is_quantised: bool = False
    mends_prefix: bool = False  # of a byte-level tokenizer that was saved with no class of its own
    word_layers: float = 0  # the share of those layers, at the top, with one row for each word
    shares_specials: bool = False  # all windows see one pair of special tokens, which sees no text
    quantises_projection: bool = False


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
    1: Recipe(2 / 3, _upper_half),
    2: Recipe(3 / 4, _mean_and_change, is_quantised=True),
    3: Recipe(
        3 / 4,
        _mean_and_change,
        is_quantised=True,
        mends_prefix=True,
        word_layers=0.45,
        shares_specials=True,
        quantises_projection=True,
    ),
}
NEWEST_RECIPE = max(RECIPES)
