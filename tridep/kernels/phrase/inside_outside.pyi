from tridep.arrays import F32, F64, I32, I64

class InsideOutside:
    """`forest` is symbols (nodes,) and edges (E, 4). `grammar` is `Weights`. `emissions` has a row
    for each WORD edge's LEFT, as wide as the largest padded symbol."""

    inside: F32
    outside: F32
    posteriors: F32
    log_likelihood: float
    def __init__(
        self,
        forest: tuple[I32, I32],
        grammar: tuple[I32, I64, F32],
        emissions: F32,
        counts: F32 | None = None,
        least: float = 0,
    ) -> None: ...

def best_edges(forest: tuple[I32, I32], scores: F64) -> I32: ...
