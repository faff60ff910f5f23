"""HEAD: a dot product of arc-dep and arc-head vectors, and scores for the distance."""

from dataclasses import dataclass

from tridep.errors import require
from tridep.kernels.neural.arcs import ARC_WIDTH
from tridep.nn.network import Head


@dataclass
class ArcHead(Head):
    """`NetworkPruning` scores the arcs from its outputs."""

    def __post_init__(self) -> None:
        require(self.projection.width == ARC_WIDTH, "the head for arcs is malformed")
