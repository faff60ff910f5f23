import numpy as np

from tridep.arrays import F32, I32
from tridep.kernels.neural.products import Quantised

# inputs: (words, gates × size). loop: (size, gates × size).
# steps: (steps, 2). kept: (sentences, size).
def run_lstm(inputs: F32, loop: Quantised, steps: I32, kept: F32) -> list[F32]: ...

# of_states: (words, size), with contiguous rows.
def run_lstm_back(
    of_states: F32, transposed: Quantised, steps: I32, kept: F32, gates: F32, earlier_cells: F32
) -> None: ...
def dropped(values: F32, share: float, seed: int) -> F32: ...
def standardised(table: np.ndarray, rows: I32, means: F32, factors: F32) -> F32: ...

# All are flat, and of one size.
def step_adam(
    values: F32, gradient: F32, means: F32, squares: F32, rate: float, kept: float
) -> None: ...

# rows: (words, features). gradients: (words, width). sizes: (words,), their mean squares.
def sum_embeddings(table: F32, rows: I32) -> F32: ...
def learn_embeddings(
    table: F32, squares: F32, rows: I32, gradients: F32, sizes: F32, rate: float
) -> None: ...
def add_rows(sums: F32, rows: I32, values: F32) -> None: ...

# logits: (words, at least groups[-1]). right: (words, groups).
def cross_entropy(logits: F32, groups: I32, right: I32) -> tuple[float, F32]: ...
