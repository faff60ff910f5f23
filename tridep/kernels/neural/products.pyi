from tridep.arrays import F32, I8, U8

LEVELS: int
PANEL: int

class Affine:
    # weights: (inner, columns), both multiples of PANEL, within ±LEVELS. The others: (columns,).
    def __init__(self, weights: I8, scales: F32, biases: F32) -> None: ...
    # levels: (rows, inner), within ±LEVELS of LEVELS + 1. out: (rows, columns).
    def apply(self, levels: U8, out: F32) -> None: ...

class Quantised:
    # Both matrices are contiguous, or transposes of such. The columns are a multiple of PANEL.
    def __init__(self, matrix: F32) -> None: ...
    def after(self, left: F32, biases: F32 | None = None) -> F32: ...
