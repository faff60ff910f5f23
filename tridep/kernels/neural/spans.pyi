from collections.abc import Iterable

from tridep.arrays import F32, I32
from tridep.kernels.neural.products import Affine
from tridep.kernels.neural.trunk import Projection

GAP_WIDTH: int
LABEL_OFFSET: int
LABEL_HIDDEN: int
LENGTH_SCORES: slice
THRESHOLD: float

class Bracketing:
    # A projection is 2 GAP_WIDTH + tags wide, or more, and its trunk has read the batch.
    # An output is (LABEL_HIDDEN, the classes padded to a multiple of PANEL).
    def __init__(
        self, heads: Iterable[tuple[Projection, Affine]], tags: int, roots: int, classes: int
    ) -> None: ...
    # Each word's tag. For each span, parents first: its start and end in the batch and its class;
    # and, if asked, its logit and that class's lead.
    def decode(self, offsets: I32, with_logits: bool) -> tuple[I32, I32, F32]: ...

# gaps: (any, GAP_WIDTH). phrases: their first and last gaps, in the order of the sentences.
# sentences: the first gap and the words of each.
def span_loss(gaps: F32, phrases: I32, sentences: I32) -> tuple[float, F32]: ...
