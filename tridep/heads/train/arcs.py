"""Trains the head for arcs."""

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.train.task import HeadProbabilities
from tridep.heads.arcs import ArcHead
from tridep.kernels.neural.arcs import ARC_WIDTH, arc_loss
from tridep.nn.train.head import STATE_RANGE, HeadTrainer, Targets
from tridep.nn.train.layers import Dense


class ArcTrainer(HeadTrainer):
    """A softmax over each word's heads."""

    def __init__(self, states: int, random: np.random.Generator, start: ArcHead | None) -> None:
        if start:
            self.projection = Dense.of(start.projection, STATE_RANGE)
        else:
            self.projection = Dense.fresh(states, ARC_WIDTH, 1.0, random)

    @staticmethod
    def targets(heads: I32, soft: HeadProbabilities | None = None) -> Targets:
        """A few heads for each word, the tree's first. A head of -1 is not known."""
        heads, probabilities = soft or (heads[:, None], (heads >= 0)[:, None])
        return {"heads": heads.astype(np.int16), "probabilities": probabilities.astype(np.float16)}

    def loss(self, outputs: F32, offsets: I32, targets: Targets) -> tuple[float, F32]:
        heads, probabilities = targets["heads"], targets["probabilities"]
        return arc_loss(outputs, offsets, heads.astype(np.int32), probabilities.astype(np.float32))

    def quantised(self) -> ArcHead:
        return ArcHead(self.projection.quantised(STATE_RANGE))
