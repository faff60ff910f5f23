"""What the training loop asks of a head."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from tridep.arrays import F32, I32
from tridep.nn.network import Head
from tridep.nn.train.layers import Dense

Targets = Mapping[str, np.ndarray]  # each has a row for each word
STATE_RANGE = 2.0  # the heads read the sum of two layers, which is saved as their mean


class HeadTrainer(ABC):
    """A head in floats. The loop applies its `projection` to the states, and steps its `layers`."""

    projection: Dense

    def layers(self) -> list[Dense]:
        return [self.projection]

    @abstractmethod
    def loss(self, outputs: F32, offsets: I32, targets: Targets) -> tuple[float, F32]:
        """The sum over the sentences, and its gradient. A further layer keeps its own."""

    @abstractmethod
    def quantised(self) -> Head: ...
