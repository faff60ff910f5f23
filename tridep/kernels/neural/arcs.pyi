from collections.abc import Sequence

from tridep.arrays import F32, I32
from tridep.kernels.dependency.pruning import Pruning
from tridep.kernels.neural.reading import Reading

class NetworkPruning(Pruning):
    # Each reading has read the same batch.
    def __init__(self, readings: Sequence[Reading], most: int, margin: float) -> None: ...

# vectors: (words, at least LABEL_START). heads and chances: (words, k), a head being in its
# sentence unless its chance is 0.
def arc_gradient(vectors: F32, offsets: I32, heads: I32, chances: F32) -> F32: ...
