"""A quantised affine layer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tridep.arrays import F32, I8
from tridep.errors import require
from tridep.kernels.neural.products import LEVELS, PANEL, Affine

MOST_WIDTH = 4096  # up to this, a float holds any sum of products exactly


@dataclass
class Layer:
    """The output is `inputs @ weights * scales + biases`, for quantised inputs."""

    weights: I8
    scales: F32
    biases: F32

    def __post_init__(self) -> None:
        shape = self.weights.shape
        fits = len(shape) == 2 and all(0 < n <= MOST_WIDTH and n % PANEL == 0 for n in shape)
        fits = fits and self.scales.shape == self.biases.shape == shape[1:]
        require(fits, "a layer of the network is malformed")
        small = self.weights.min() >= -LEVELS and self.weights.max() <= LEVELS
        largest = max(np.abs(self.scales).max(), np.abs(self.biases).max())
        require(small and largest < 1e3, "a weight of the network is out of range")

    @property
    def width(self) -> int:
        return self.weights.shape[1]

    @cached_property
    def kernel(self) -> Affine:
        return Affine(self.weights, self.scales, self.biases)
