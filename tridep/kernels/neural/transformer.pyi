from tridep.arrays import F32, I32
from tridep.kernels.scratch import Scratch

WIDTH_STEP: int

class Dense:
    # weights: (outputs, inputs), both multiples of WIDTH_STEP. biases: (outputs,).
    def __init__(self, weights: F32, biases: F32) -> None: ...

class Norm:
    def __init__(self, gains: F32, biases: F32, epsilon: float) -> None: ...
    # Adds the changes to the rows, and normalises each.
    def apply(self, rows: F32, changes: F32) -> None: ...

class Block:
    def __init__(
        self,
        heads: int,
        qkv: Dense,
        projection: Dense,
        first: Norm,
        ff_in: Dense,
        ff_out: Dense,
        second: Norm,
    ) -> None: ...
    # Window w has the rows from offsets[w] to offsets[w + 1]. Each also sees the first `shared`
    # rows, which are window 0 if there are any. Returns the heads' weighted values, side by side.
    def attend(self, states: F32, offsets: I32, shared: int, scratch: Scratch) -> F32: ...
    # The rest of the layer, from what `attend` gave. Changes the states in place.
    def update(self, states: F32, context: F32, scratch: Scratch) -> None: ...
