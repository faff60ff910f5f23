"""Phrase structure: a score for each span, a label for those that are chosen, and tags."""

from dataclasses import dataclass

from tridep.errors import require
from tridep.kernels.neural.spans import GAP_WIDTH, LABEL_HIDDEN
from tridep.nn.layer import Layer
from tridep.nn.network import Head


@dataclass
class SpanHead(Head):
    """A word is projected for the gaps on its two sides, and then for its tags."""

    output: Layer

    def __post_init__(self) -> None:
        fits = self.projection.width > 2 * GAP_WIDTH and len(self.output.weights) == LABEL_HIDDEN
        require(fits, "the head for spans is malformed")
