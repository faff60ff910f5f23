"""Online update rules for the structured hinge loss."""

import numpy as np

from tridep.arrays import F32, U32
from tridep.kernels.linear.sparse import sparse_add, sparse_dot


class Weights:
    """θ = `scale` × `values`, so that shrinking θ takes one multiplication. Keeps θ's mean too."""

    def __init__(self, values: F32) -> None:
        self.values = values
        self.scale = 1.0
        self._steps = 0
        self._scales = 0.0  # the sum of `scale` over the steps so far
        self._late = np.zeros_like(values)  # each change, times the steps that it missed

    def dot(self, indices: U32, values: F32) -> float:
        return self.scale * sparse_dot(self.values, indices, values)

    def add(self, indices: U32, values: F32, step: float) -> None:
        sparse_add(self.values, indices, values, step / self.scale)
        sparse_add(self._late, indices, values, step / self.scale * self._scales)

    def shrink(self, factor: float) -> None:
        self.scale *= factor
        if self.scale < 1e-3:  # fold it in before single precision suffers
            self._late -= np.float32(self._scales) * self.values
            self.values *= np.float32(self.scale)
            self.scale, self._scales = 1.0, 0.0

    def end_step(self) -> None:
        self._steps += 1
        self._scales += self.scale

    def current(self) -> F32:
        return self.values * np.float32(self.scale)

    def mean(self) -> F32:
        total = np.float32(self._scales) * self.values - self._late
        return np.divide(total, self._steps, dtype=np.float32)


class PassiveAggressive:
    """The shortest step, up to `most`, that clears the loss (PA-I of Crammer et al. 2006)."""

    def __init__(self, most: float) -> None:
        self.most = most

    def step(self, weights: Weights, indices: U32, difference: F32, cost: float) -> float:
        """`difference` is the gold tree's features less the predicted's. Returns the hinge loss."""
        loss = cost - weights.dot(indices, difference)
        if loss > 0 and len(indices):
            weights.add(indices, difference, min(self.most, loss / float(difference @ difference)))
        weights.end_step()
        return max(loss, 0.0)


class Subgradient:
    """Steps on α/2 ‖θ‖² + Σ hinge (Wang, Schuurmans and Lin 2008, equation 5).

    Each of the N sentences carries α/N of the regulariser, and step t is η / (1 + η t α/N) long.
    """

    def __init__(self, rate: float, alpha: float, sentences: int) -> None:
        self.rate, self.decay, self.steps = rate, alpha / sentences, 0

    def step(self, weights: Weights, indices: U32, difference: F32, cost: float) -> float:
        loss = cost - weights.dot(indices, difference)
        self.steps += 1
        length = self.rate / (1 + self.rate * self.decay * self.steps)
        weights.shrink(1 - length * self.decay)
        if loss > 0:
            weights.add(indices, difference, length)
        weights.end_step()
        return max(loss, 0.0)
