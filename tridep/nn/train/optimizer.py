"""The weights of a network while it learns, with their rule for a step."""

import numpy as np

from tridep.arrays import F32
from tridep.kernels.neural.learning import step_adam


class Parameter:
    """Learned by AdamW (Loshchilov and Hutter 2019)."""

    gradient: F32

    def __init__(self, values: np.ndarray) -> None:
        self.values: F32 = np.ascontiguousarray(values, np.float32)
        self._means, self._squares = np.zeros((2, values.size), np.float32)
        self._steps = 0

    def step(self, rate: float, decay: float) -> None:
        self._steps += 1
        bias = 0.1 / (1 - 0.9**self._steps) * ((1 - 0.95**self._steps) / 0.05) ** 0.5
        values, gradient = self.values.ravel(), self.gradient.ravel()
        step_adam(values, gradient, self._means, self._squares, rate * bias, 1 - rate * decay)
