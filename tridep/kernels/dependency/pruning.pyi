from tridep.arrays import F32, I32, U32
from tridep.kernels.dependency.scorer import Scorer

class Pruning:
    def __init__(self, scorer: Scorer, most: int, margin: float) -> None: ...
    def prune(
        self, atoms: U32, offsets: I32, given: I32 | None = None, extra: I32 | None = None
    ) -> tuple[I32, I32, F32, I32]: ...

def learn_heads(
    scorer: Scorer,
    weights: F32,
    squares: F32,
    atoms: U32,
    offsets: I32,
    heads: I32,
    order: I32,
    rate: float,
) -> None: ...
