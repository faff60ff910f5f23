"""DEPREL: a hidden layer over a word and its head."""

from dataclasses import dataclass

from tridep.errors import require
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.neural.classifying import LABEL_HIDDEN, LabelScores
from tridep.kernels.neural.trunk import Trunk
from tridep.nn.layer import Layer
from tridep.nn.network import Head


@dataclass
class LabelHead(Head):
    """A word is projected as a dependent and as a head. Class c of the `output` is label c + 1."""

    output: Layer

    def __post_init__(self) -> None:
        fits = self.projection.width == 2 * len(self.output.weights) == 2 * LABEL_HIDDEN
        require(fits, "the head for labels is malformed")

    def scores(
        self, trunk: Trunk, classes: int, factor: float, other: ClassScorer | None
    ) -> ClassScorer:
        """Its logits times `factor`, added to the scores of any `other`."""
        return LabelScores(self.outputs(trunk), self.output.kernel, classes, factor, other)
