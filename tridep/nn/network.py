"""A trunk and its heads, after Dozat and Manning (2017). The trunk knows no task."""

from dataclasses import dataclass, field
from typing import TypeVar

from tridep.errors import require
from tridep.kernels.neural.products import PANEL
from tridep.kernels.neural.trunk import MOST_LSTMS, Lstm, Projection, Trunk
from tridep.nn.embeddings import Embeddings
from tridep.nn.layer import Layer

COUPLED_GATES, FULL_GATES = 3, 4


@dataclass
class Head:
    """It projects the trunk's states, and its own stage turns that into scores."""

    projection: Layer

    def outputs(self, trunk: Trunk) -> Projection:
        return Projection(trunk, self.projection.kernel)


H = TypeVar("H", bound=Head)


@dataclass
class Network:
    """Each layer has two `lstms`, of which the second reads leftward.

    An LSTM's rows are for its input and then for its state, and its columns for each of its `gates`
    in turn. A layer after the first is averaged with its input.
    """

    embeddings: Embeddings
    lstms: list[Layer]
    gates: int
    heads: list[Head]
    _kernels: list[Lstm] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        count, gates = len(self.lstms), self.gates
        fits = 0 < count <= MOST_LSTMS and count % 2 == 0 and gates in (COUPLED_GATES, FULL_GATES)
        require(fits and self.size % PANEL == 0, "the network is malformed")
        inputs = [self.embeddings.width] * 2 + [2 * self.size] * (count - 2)
        shapes = [(width + self.size, gates * self.size) for width in inputs]
        fits = [lstm.weights.shape for lstm in self.lstms] == shapes
        fits &= all(len(head.projection.weights) == 2 * self.size for head in self.heads)
        require(fits, "the network's layers do not fit together")
        self._kernels = [Lstm(each.weights, each.scales, each.biases, gates) for each in self.lstms]

    @property
    def size(self) -> int:
        """Of an LSTM's state."""
        return self.lstms[0].width // self.gates

    def head(self, kind: type[H]) -> H | None:
        return next((head for head in self.heads if isinstance(head, kind)), None)

    def stage(self, slot: int = 0) -> Trunk:
        """Networks that share pretrained vectors each have a `slot` of their columns."""
        return Trunk(self.embeddings.stage(slot), self._kernels)
