import numpy as np

from tridep.arrays import F32, I32, U32

def learn_ranks(
    table: F32,  # (a power of two,)
    squares: F32,  # like `table`, and positive
    keys: U32,  # (candidates, features)
    offsets: I32,  # (examples + 1,): where each example's candidates start
    right: np.ndarray,  # (candidates,) of uint8; each example in `order` has a right one
    order: I32,
    rate: float,
    dropout: float,
    seed: int,
) -> None: ...
