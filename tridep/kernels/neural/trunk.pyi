from collections.abc import Iterable

from tridep.arrays import F32, I8
from tridep.kernels.neural.embedding import Embedding
from tridep.kernels.neural.products import Affine
from tridep.kernels.stages import Stage

MOST_LSTMS: int

class Lstm:
    # weights: (input + size, gates × size). The others: (gates × size,). gates: 3 or 4.
    def __init__(self, weights: I8, scales: F32, biases: F32, gates: int) -> None: ...

class Trunk(Stage):
    embedding: Embedding
    def __init__(self, embedding: Embedding, lstms: Iterable[Lstm]) -> None: ...

class Projection:
    # layer: (2 × size, any width)
    def __init__(self, trunk: Trunk, layer: Affine) -> None: ...
    def outputs(self, words: int) -> F32: ...
