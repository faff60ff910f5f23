"""The weights of a network while it learns, with their rule for a step."""

import numpy as np

from tridep.arrays import F32


class Parameter:
    """Learned by AdamW (Loshchilov and Hutter 2019)."""

    gradient: F32

    def __init__(self, values: np.ndarray) -> None:
        self.values: F32 = np.ascontiguousarray(values, np.float32)
        self._mean, self._square = np.zeros((2, *values.shape), np.float32)
        self._steps = 0

    def step(self, rate: float, decay: float) -> None:
        self._steps += 1
        self._mean *= 0.9
        self._mean += self.gradient
        self._square *= 0.95
        self._square += np.square(self.gradient, out=self.gradient)
        self._square += 1e-10
        change = np.divide(self._mean, np.sqrt(self._square, out=self.gradient), out=self.gradient)
        bias = 0.1 / (1 - 0.9**self._steps) * ((1 - 0.95**self._steps) / 0.05) ** 0.5
        change *= rate * bias
        self.values *= 1 - rate * decay
        self.values -= change
