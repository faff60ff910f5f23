"""UPOS, XPOS and FEATS: a softmax for each decision of the tag set."""

from dataclasses import dataclass

from tridep.kernels.neural.classifying import TagScores
from tridep.kernels.neural.trunk import Trunk
from tridep.nn.network import Head


@dataclass
class TagHead(Head):
    """Its projection has a logit for each class."""

    def scores(self, trunk: Trunk, classes: int, factor: float) -> TagScores:
        return TagScores(self.outputs(trunk), classes, factor)
