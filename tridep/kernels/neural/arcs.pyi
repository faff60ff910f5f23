from collections.abc import Iterable

from tridep.arrays import F32, I32
from tridep.kernels.dependency.pruning import Pruning
from tridep.kernels.neural.trunk import Projection

ARC_WIDTH: int
MOST_NETWORKS: int

class NetworkPruning(Pruning):
    # Each projection is ARC_WIDTH wide, and their trunks have read the same batch.
    def __init__(self, projections: Iterable[Projection], most: int, margin: float) -> None: ...

# vectors: (words, ARC_WIDTH). heads and probabilities: (words, k), a head being in its sentence
# unless its probability is 0.
def arc_loss(vectors: F32, offsets: I32, heads: I32, probabilities: F32) -> tuple[float, F32]: ...
